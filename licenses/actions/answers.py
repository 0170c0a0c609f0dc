"""Recording what the FCC did with a filing, and the papers that show it was signed and sent."""

from datetime import date
from typing import Any

from django.core.files import File
from django.db import transaction

from licenses.models.answers import Answered
from licenses.models.filings import LicenseFiling
from mvdds_ops.core.documents import check_documents
from mvdds_ops.errors import Refused

Answer = Answered.Answer


@transaction.atomic
def record_answer(
    record: Any, *, user: Any = None, status: str, on: date, answer_by: date | None = None, letter: File | None = None
) -> None:
    """For any filed record that is `Answered`. "Pending" says that a return was answered, or a dismissal set aside."""
    if not record.lock().filed_on:
        raise Refused("This has not been filed.")
    earliest, was = record.fcc_status_on or record.filed_on, record.fcc_status
    faults = {
        f"Choose one of {', '.join(Answer.values)}.": status not in Answer.values,
        f"The date must be between {earliest} and today.": not earliest <= on <= record.license.today(),
        f"It is already recorded as {was}.": status == was != Answer.RETURNED and (status != "accepted" or not letter),
        "Give the date by which the FCC wants its answer.": status == Answer.RETURNED and not answer_by,
        "Only a filing that was returned has a date to answer by.": status != Answer.RETURNED and answer_by,
        f"The date to answer by cannot be before {on}.": answer_by and answer_by < on,
        "Attach the FCC's letter or order that sets the dismissal aside.": was == Answer.DISMISSED and not letter,
        "This renewal has been granted.": isinstance(record, LicenseFiling) and record.granted_on,
    }
    if reasons := [reason for reason, found in faults.items() if found]:
        raise Refused(*reasons)
    record.fcc_letter = letter or ""
    check_documents(record)
    for each in [record, *(_conveyed(record) if isinstance(record, LicenseFiling) else ())]:
        each.fcc_status, each.fcc_status_on, each.answer_by = status, on, answer_by
        each.fcc_letter = record.fcc_letter if each is record else record.fcc_letter.name or ""
        each.credit(user, f"{Answer(status).label} at the FCC").save()


def _conveyed(filing: LicenseFiling) -> list[LicenseFiling]:
    """The copies that partitions gave to buyers. It is one filing, with one fate."""
    same = {name: getattr(filing, name) for name in ("kind", "filed_on", "renewals_before", "extends")}
    children = {"license__parent": filing.license_id, "license__partitioned_on__gte": filing.filed_on}
    copies = LicenseFiling.objects.filter(**same, **children, granted_on=None)
    return [each for copy in copies for each in (copy, *_conveyed(copy))]


@transaction.atomic
def attach_papers(record: Any, *, user: Any = None, **papers: File | None) -> None:
    """Add the `receipt` or `signed_copy` to something that has been filed. One that is there stays in its history."""
    if not record.lock().filed_on:
        raise Refused("This has not been filed.")
    if not any(papers.values()):
        raise Refused("Choose at least one file.")
    for name, file in papers.items():
        if file:
            setattr(record, name, file)
    check_documents(record)
    record.credit(user, "Papers attached").save()
