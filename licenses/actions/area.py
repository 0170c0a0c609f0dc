from collections.abc import Iterable
from typing import Any

from django.db import transaction
from simple_history.utils import bulk_create_with_history

from licenses.actions.counties import load_counties
from licenses.models.counties import County, CountyHolding
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.errors import Refused


def _names(counties: Iterable[County]) -> str:
    return "; ".join(map(str, counties))


def area_faults(license: License, codes: set[str]) -> list[str]:
    """Why a stored license cannot have this area."""
    faults = []
    gone = County.objects.filter(holdings__in=license.holdings.exclude(ends_on=None), fips__in=codes)
    if gone:
        faults.append(f"{_names(gone)} left this license in a partition, and cannot be added again.")
    pending = license.partitions.filter(status__in=Partition.PENDING, whole=False)
    if license.partitions.filter(status__in=Partition.PENDING, whole=True):
        faults.append("A sale of this license is pending, and names its counties. Withdraw it first.")
    claimed = County.objects.filter(partitions__in=pending)
    if dropped := claimed.exclude(fips__in=codes):
        faults.append(f"A pending partition claims {_names(dropped)}. Change or withdraw it first.")
    elif claimed and not codes - {county.fips for county in claimed}:
        faults.append("Pending partitions would leave this license with no county.")
    if license.partitioned_on and codes != set(license.county_codes()):
        faults.append("This license's area was set by the partition that made it, and cannot be changed.")
    return faults


@transaction.atomic
def set_counties(license: License, *, user: Any = None, counties: Iterable[str]) -> bool:
    """Correct the record of a license's area, for all dates. A sale of counties is a partition instead.

    `counties` are codes or names. How a retired code was read is added to the license's notes.
    """
    from mvdds_ops.atlas.county_names import find_counties

    found = find_counties(counties)
    codes, held = found.codes, set(license.lock().county_codes())
    if codes == held:
        return False
    if faults := area_faults(license, codes):
        raise Refused(*faults)
    if allowed_licensee_ids(user) is not None:
        others = CountyHolding.objects.on(None).exclude(license__licensee=license.licensee_id)
        if taken := County.objects.filter(holdings__in=others, fips__in=codes - held).distinct():
            raise Refused(f"Another licensee holds {_names(taken)}. Ask a user who is not limited to some licensees.")
    load_counties(codes)
    for holding in license.holdings.filter(county__in=held - codes):
        holding.credit(user, "Removed from the area").delete()
    added = [CountyHolding(license=license, county_id=code) for code in sorted(codes - held)]
    bulk_create_with_history(added, CountyHolding, default_user=user, default_change_reason="Added to the area")
    changes = [
        f"{verb} {' '.join(sorted(some))}"
        for verb, some in [("added", codes - held), ("removed", held - codes)]
        if some
    ]
    license.notes = "\n".join([license.notes, *(note for note in found.notes if note not in license.notes)]).strip()
    license.credit(user, f"Counties {', '.join(changes)}").save()
    return True
