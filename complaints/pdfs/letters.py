"""Letters to the customer, in the customer's language."""

from datetime import date
from typing import Any

from django.utils import translation
from django.utils.formats import date_format
from django.utils.text import slugify
from django.utils.translation import gettext as _

from complaints import wording
from complaints.intake.addresses import zip_center
from complaints.models.complaints import Complaint
from complaints.models.correspondence import CLOSED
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


def resolution_letter(complaint: Complaint, *, user: Any = None) -> Download:
    if not complaint.is_closed:
        raise Refused("Close the complaint first.")
    with translation.override(complaint.language):
        work = [f"{_long_date(remedy.done_on)}: {remedy.get_kind_display()}." for remedy in complaint.remedies.all()]
        closing = _(
            "If you disagree, or the trouble returns, please tell us. You may also contact the Federal Communications "
            "Commission. The rule is 47 CFR §101.1440."
        )
        paragraphs = [wording.outcome_words(complaint), "\n".join(work), *_said_since_closing(complaint), closing]
        return _letter(complaint, "resolution", paragraphs)
