"""How other subjects add to stored studies. `stations/hooks.py` lists them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Model

from stations.models.sites import Site
from stations.models.studies import Study

# Every study takes in the dishes this near, and a change among them marks it at once. A strong site's study reaches
# farther, where a change is found by the regular comparison and by the gates.
LEAST_REACH_M = 300_000


@dataclass(frozen=True)
class Extra:
    """What an extension adds to one study. `store` runs in the transaction that saves the study."""

    checks: Sequence[Any] = ()
    coverage: Any = None
    facts: Sequence[tuple[str, str]] = ()
    store: Callable[[Study], Any] | None = None
    relies_on: Sequence[Any] = ()
    earlier_records: Sequence[int] = ()


@dataclass(frozen=True)
class Extension:
    """`inputs(site, as_of)` is cheap JSON, kept with the study and compared later under `label`.

    `run(site, as_of, spec, terrain)` writes nothing. `spec` may be a design that is only being tried.
    """

    label: str
    inputs: Callable[[Site, date], Any]
    run: Callable[..., Extra] = lambda *arguments: Extra()
    watch: Sequence[type[Model]] = ()
