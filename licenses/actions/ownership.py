from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone

from licenses.models.licensees import Licensee
from licenses.models.ownership import OwnershipReview
from licenses.queries.ownership import ownership_table
from mvdds_ops.errors import Refused


@transaction.atomic
def confirm_ownership(licensee: Licensee, *, user: Any = None) -> OwnershipReview:
    """Record that the table is complete. Until then an empty table proves nothing."""
    table = ownership_table(licensee.lock())
    totals: dict[tuple[int | None, str], Decimal] = defaultdict(Decimal)
    for row in table.held_on(timezone.localdate()):
        if row.is_share:
            totals[row.subject_id, "votes"] += row.voting_percent or 0
            totals[row.subject_id, "equity"] += row.equity_percent or 0
    if reasons := [
        f"The interests in {table.names[subject]} add up to {total.normalize():f}% of its {measure}."
        for (subject, measure), total in totals.items()
        if total > 100
    ]:
        raise Refused(*reasons)
    return OwnershipReview.objects.create(licensee=licensee, table_sha256=table.sha256, created_by=user)
