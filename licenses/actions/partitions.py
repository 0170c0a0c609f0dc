"""A partition's way from draft to approval. The license is locked first, so that its partitions take turns."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction

from licenses.actions.answers import record_answer
from licenses.models.counties import County
from licenses.models.licensees import Licensee, standard_frn
from licenses.models.licenses import License
from licenses.models.partitions import Partition
from licenses.queries.buyers import buyer_faults
from licenses.queries.division import Preview, claim_faults, division_faults, preview_of
from licenses.queries.partition_parts import Division
from licenses.queries.standing import standing
from mvdds_ops.core.access import visible
from mvdds_ops.core.documents import check_documents, new_file
from mvdds_ops.errors import Refused
from mvdds_ops.rules.partitions import BLOCK_MHZ

Status = Partition.Status


def lock_in_status(partition: Partition, *allowed: Status) -> License:
    """Lock the partition and its license, which is returned."""
    license = partition.license.lock()
    partition.lock().license = license
    if partition.status not in allowed:
        needed = " or ".join(status.label.lower() for status in allowed)
        raise Refused(f"This partition's status is {partition.get_status_display().lower()}, not {needed}.")
    return license


def date_faults(license: License, name: str, day: date, earliest: date | None) -> list[str]:
    if day > license.today():
        return [f"The date of {name}, {day}, is in the future."]
    return [f"The date of {name}, {day}, cannot be before {earliest}."] if earliest and day < earliest else []


def _named_buyer(named: Licensee, user: Any) -> Licensee:
    """A new licensee, or the stored one with the same name and number, which is left as it is."""
    if not (named.frn and named.address):
        raise Refused("Give the buyer's FCC registration number and address. The exhibit prints them.")
    if stored := Licensee.objects.filter(name__iexact=named.name, frn=standard_frn(named.frn)).first():
        return stored
    if user is not None and not user.has_perm("licenses.add_licensee"):
        raise Refused("You do not have permission to add licensees.")
    try:
        named.full_clean()
    except ValidationError as error:
        raise Refused(*error.messages) from None
    named.credit(user, "Added as a buyer").save()
    return named


def _set_terms(
    partition: Partition,
    user: Any,
    *,
    assignee: Licensee | None = None,
    buyer_name: str = "",
    buyer_frn: str = "",
    buyer_address: str = "",
    counties: Iterable[str] = (),
    planned_on: date,
    assignee_credit_percent: int | None = None,
    construction: str = Partition.Construction.EACH,
    spectrum_mhz: float | None = None,
    credit_statement: File | None = None,
) -> Partition:
    from mvdds_ops.atlas.county_names import find_counties

    license = partition.license
    held = frozenset(license.county_codes())
    sold = held if partition.whole else frozenset(find_counties(counties).codes)
    division = Division(license, planned_on, sold, held, partition.whole)
    faults = division_faults(
        division, BLOCK_MHZ.value if spectrum_mhz is None else spectrum_mhz, assignee_credit_percent
    )
    faults += claim_faults(division, partition)
    if assignee is None and buyer_name:
        assignee = _named_buyer(Licensee(name=buyer_name, frn=buyer_frn, address=buyer_address), user)
    elif assignee is None:
        if partition.pk is None:
            raise Refused(*faults, "Choose the buyer, or give its name, FCC registration number and address.")
        assignee = partition.assignee
    if assignee.pk == license.licensee_id:
        faults.append("The buyer must be another licensee.")
    if assignee_credit_percent is None and not visible(Licensee.objects.filter(pk=assignee.pk), user).exists():
        faults.append("Choose the buyer's bidding credit. Its ownership and revenues are not yours to see.")
    if faults:
        raise Refused(*faults)
    if credit_statement or assignee.pk != partition.assignee_id:
        partition.credit_statement = credit_statement or ""
        check_documents(partition)
    partition.assignee, partition.assignee_credit_percent = assignee, assignee_credit_percent
    partition.planned_on, partition.construction = planned_on, construction or Partition.Construction.EACH
    partition.county_list = " ".join(sorted(division.counties))
    partition.credit(user, "Terms set").save()
    partition.counties.set(County.objects.filter(fips__in=division.counties))
    return partition


@transaction.atomic
def draft_partition(license: License, *, user: Any = None, **terms: Any) -> Partition:
    """`terms` are those of `_set_terms`. The buyer is `assignee`, or the party that the `buyer_` terms name."""
    return _set_terms(Partition(license=license.lock()), user, **terms)


@transaction.atomic
def draft_sale(license: License, *, user: Any = None, **terms: Any) -> Partition:
    """The assignment of the whole license, which takes the same steps as a partition."""
    return _set_terms(Partition(license=license.lock(), whole=True), user, **terms)


@transaction.atomic
def change_partition(partition: Partition, *, user: Any = None, **terms: Any) -> Partition:
    lock_in_status(partition, Status.DRAFT)
    return _set_terms(partition, user, **terms)


def standing_faults(license: License, day: date) -> list[str]:
    """A buyer is never given a license that has ended, or that the records cannot show to be in force."""
    return [str(lapse) for lapse in standing(license, day).lapses]


def exhibit_faults(partition: Partition, preview: Preview) -> list[str]:
    """What keeps the exhibit from being fit to file."""
    faults = division_faults(preview.division, BLOCK_MHZ.value, partition.assignee_credit_percent)
    faults += [*standing_faults(partition.license, partition.license.today()), *buyer_faults(partition)]
    return [*faults, *preview.backed.gaps] + [
        f"The exhibit needs the address and FCC registration number of {party}."
        for party in (partition.license.licensee, partition.assignee)
        if not (party.frn and party.address)
    ]


@transaction.atomic
def file_partition(
    partition: Partition,
    *,
    user: Any = None,
    filed_on: date,
    file_number: str = "",
    receipt: File | None = None,
    signed_copy: File | None = None,
) -> Partition:
    """Record that Form 603 was filed, and keep the exhibit and boundary file as they are now."""
    from licenses.pdfs.boundary import boundary_download
    from licenses.pdfs.partition import partition_pdf

    license = lock_in_status(partition, Status.DRAFT)
    preview = preview_of(partition).backed
    faults = date_faults(license, "filing", filed_on, license.held_since) or standing_faults(license, filed_on)
    faults += exhibit_faults(partition, preview)
    if partition.planned_on < filed_on:
        faults.append(f"The expected closing, {partition.planned_on}, is before the filing. Change the terms.")
    if faults:
        raise Refused(*dict.fromkeys(faults))
    partition.status, partition.filed_on, partition.file_number = Status.FILED, filed_on, file_number
    partition.receipt, partition.signed_copy = receipt or "", signed_copy or ""
    check_documents(partition)
    # The closing must follow the credit that was filed, and not one that was only assumed.
    if partition.assignee_credit_percent is not None:
        partition.assignee_credit_percent = int(preview.buyer_credit_percent or 0)
    partition.exhibit = new_file(
        f"{license.call_sign}-{partition.noun}-exhibit.pdf", partition_pdf(preview, partition, draft=False)
    )
    if not partition.whole:
        boundary = boundary_download(preview.division)
        partition.boundary_file = new_file(boundary.filename, boundary.content)
    partition.credit(user, "Filed").save()
    return partition


@transaction.atomic
def approve_partition(partition: Partition, *, user: Any = None, approved_on: date) -> Partition:
    license = lock_in_status(partition, Status.FILED)
    if faults := date_faults(license, "the notice", approved_on, partition.filed_on):
        raise Refused(*faults)
    partition.status, partition.approved_on = Status.APPROVED, approved_on
    partition.fcc_status, partition.fcc_status_on, partition.answer_by = Partition.Answer.ACCEPTED, approved_on, None
    partition.credit(user, "Approved").save()
    return partition


@transaction.atomic
def record_partition_answer(partition: Partition, *, user: Any = None, status: str, on: date, **answer: Any) -> None:
    """Acceptance is the approval. A dismissal frees the counties, as a withdrawal does."""
    lock_in_status(partition, Status.FILED)
    record_answer(partition, user=user, status=status, on=on, **answer)
    if status == Partition.Answer.ACCEPTED:
        approve_partition(partition, user=user, approved_on=on)
    elif status == Partition.Answer.DISMISSED:
        withdraw_partition(partition, user=user)


@transaction.atomic
def withdraw_partition(partition: Partition, *, user: Any = None) -> Partition:
    lock_in_status(partition, *Partition.PENDING)
    partition.status = Status.WITHDRAWN
    partition.credit(user, "Withdrawn").save()
    return partition


@transaction.atomic
def record_closing_notice(partition: Partition, *, user: Any = None, notified_on: date) -> Partition:
    license = lock_in_status(partition, Status.CONSUMMATED)
    if partition.notified_on:
        raise Refused(f"The notice is already recorded as filed on {partition.notified_on}.")
    if faults := date_faults(license, "the notice", notified_on, partition.consummated_on):
        raise Refused(*faults)
    partition.notified_on = notified_on
    partition.credit(user, "Consummation notice filed").save()
    return partition
