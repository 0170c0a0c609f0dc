from datetime import date

from licenses.actions.consummation import consummate_partition
from licenses.actions.partitions import draft_partition
from licenses.models.partitions import Partition
from tests.factories.licenses import LicenseeFactory

CLOSING = date(2025, 6, 2)


def draft(license, counties, **terms):
    terms = {"planned_on": CLOSING, **terms}
    return draft_partition(
        license, counties=counties, assignee=terms.pop("assignee", None) or LicenseeFactory(), **terms
    )


def approved(license, counties, approved_on=date(2025, 5, 1), **terms):
    """Without the exhibit that filing makes, which takes seconds."""
    partition = draft(license, counties, **terms)
    partition.status, partition.filed_on, partition.approved_on = Partition.Status.APPROVED, approved_on, approved_on
    partition.save()
    return partition


def consummated(license, counties, on=CLOSING, **terms):
    partition = approved(license, counties, approved_on=on, planned_on=on, **terms)
    return consummate_partition(partition, consummated_on=on, call_sign=f"WNEW{partition.pk:03}")
