"""Letters to the customer, in the customer's language."""

from datetime import date
from typing import Any

from django.utils import translation
from django.utils.formats import date_format
from django.utils.text import slugify
from django.utils.translation import gettext as _

from complaints import wording
from complaints.models.complaints import Complaint
from complaints.models.correspondence import CLOSED
from complaints.models.fieldwork import Remedy, Visit
from complaints.queries.fieldwork import off_the_air, work_on
from mvdds_ops.atlas.zip_codes import zip_center
from mvdds_ops.core.offers import Download
from mvdds_ops.errors import Refused


def _long_date(day: date) -> str:
    return date_format(day, "LONG_DATE_FORMAT")


def filename(complaint: Complaint, name: str) -> str:
    return f"{slugify(complaint.reference).upper()}-{name}.pdf"


def _letter(complaint: Complaint, name: str, paragraphs: list[str]) -> Download:
    from mvdds_ops.core.pdf import Pdf

    if complaint.anonymized_on:
        raise Refused("This complaint has been anonymized, so there is no one to write to.")
    licensee = complaint.license.licensee if complaint.license else None
    subject = wording.subject(complaint)
    letterhead = (licensee.name, licensee.address) if licensee else (subject, "")
    pdf = Pdf(*letterhead, footer=subject, language=complaint.language)
    center = zip_center(complaint.zip_code)
    address = (
        f"{complaint.address}, {center.state} {complaint.zip_code}"
        if center
        else f"{complaint.address} {complaint.zip_code}"
    )
    pdf.text(_long_date(complaint.resolved_on if name == "resolution" and complaint.resolved_on else complaint.today()))
    pdf.text("\n".join(filter(None, [complaint.name, address.strip(", ").replace(", ", "\n", 1)])))
    pdf.heading(subject, 2)
    received = _("Date received: %(date)s") % {"date": _long_date(complaint.received_on)}
    greeting = complaint.name and _("Dear %(name)s,") % {"name": complaint.name}
    for text in filter(None, [received, greeting, *paragraphs, wording.link_lines(complaint), wording.phone_line()]):
        pdf.text(text)
    pdf.signature(_("Sincerely,"), [_("Signature"), _("Name and title")])
    return Download(filename(complaint, name), pdf.render())


def acknowledgment_letter(complaint: Complaint, *, user: Any = None) -> Download:
    with translation.override(complaint.language):
        return _letter(complaint, "acknowledgment", [wording.acknowledgment(complaint)])


def _said_since_closing(complaint: Complaint) -> list[str]:
    """A customer who gets the letter may never open the page that shows these messages."""
    if (closed := complaint.notes.filter(automatic=True, text__startswith=CLOSED).last()) is None:
        return []
    return [each.text for each in complaint.messages.filter(from_customer=False, created_at__gte=closed.created_at)]


def _work_done(complaint: Complaint) -> str:
    work = work_on([complaint])
    void = off_the_air(work)

    def words(row: Visit | Remedy) -> str:
        return (
            f"{_('Visit')}. {wording.finding(row, row not in void)}"
            if isinstance(row, Visit)
            else f"{row.get_kind_display()}."
        )

    return "\n".join(f"{_long_date(row.done_on)}: {words(row)}" for row in work)


def message_letter(complaint: Complaint, *, user: Any = None) -> Download:
    """Our messages since the last call or letter."""
    ours = complaint.messages.filter(from_customer=False)
    if reached := complaint.notes.filter(reached_customer=True).last():
        ours = ours.filter(created_at__gt=reached.created_at)
    if not ours:
        raise Refused("No message has been written since the last call or letter.")
    with translation.override(complaint.language):
        return _letter(complaint, "message", [each.text for each in ours])


def resolution_letter(complaint: Complaint, *, user: Any = None) -> Download:
    if not complaint.is_closed:
        raise Refused("Close the complaint first.")
    with translation.override(complaint.language):
        said, closing = _said_since_closing(complaint), wording.reaching_the_fcc(complaint)
        paragraphs = [wording.outcome_words(complaint), _work_done(complaint), *said, closing]
        return _letter(complaint, "resolution", paragraphs)
