"""Setting up the satellite operators."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from stations.models.operators import Operator, OperatorList
from stations.queries.operators import known_but_missing


@transaction.atomic
def set_up_operators(*, user: Any = None, names: Iterable[str] = (), checked_against: str = "") -> None:
    """Add these known operators by name. With `checked_against`, also record that the list is then complete."""
    for name, kind in known_but_missing().items():
        if name in names:
            Operator(name=name, kind=kind).credit(user, "Added from the known operators").save()
    if checked_against:
        (confirmation := OperatorList(source=checked_against)).full_clean()
        confirmation.credit(user).save()
