"""What the customer is told, on the page, in mail and in letters. It holds none of the sender's own text."""

from datetime import date

from django.conf import settings
from django.utils.translation import gettext as _

from complaints.models.choices import Outcome
from complaints.models.complaints import Complaint
from mvdds_ops.core.background.mail import absolute_url
from mvdds_ops.rules.dates import local_date


def subject(complaint: Complaint) -> str:
    return _("Your satellite TV report %(reference)s") % {"reference": complaint.reference}


def link_lines(complaint: Complaint) -> str:
    return _("See its progress, or write to us, on this private page:") + "\n" + absolute_url(complaint.customer_path)


def acknowledgment(complaint: Complaint) -> str:
    return _(
        "We received your report of satellite TV trouble. Your reference is %(reference)s. "
        "We will check whether one of our transmitters could be the cause, and then contact you."
    ) % {"reference": complaint.reference}


def phone_line() -> str:
    phone = settings.MVDDS_COMPLAINT_PHONE
    return _("You can also call us at %(phone)s.") % {"phone": phone} if phone else ""


def outcome_words(complaint: Complaint) -> str:
    ask_provider = _("Your satellite TV provider can help with the dish.")
    words: dict[str, str] = {
        Outcome.CORRECTED: _("We have made a correction, and your TV should work again."),
        Outcome.CEASED: _("We turned off the transmitter that caused the trouble."),
        Outcome.NO_INTERFERENCE: _("Our tests showed that our transmitter is not the cause.") + " " + ask_provider,
        Outcome.NO_SITE: _("We have no transmitter near your address.") + " " + ask_provider,
        Outcome.NOT_OF_RECORD: _(
            "Your dish was installed more than 30 days after we told your provider about our transmitter, "
            "so federal rules do not require us to correct this."
        )
        + " "
        + ask_provider,
        Outcome.OUTSIDE_WINDOW: _(
            "Your report did not reach us in the year after our transmitter began operating, "
            "so the federal complaint rule does not cover it."
        )
        + " "
        + ask_provider,
        Outcome.DUPLICATE: _("We are handling this problem under an earlier report."),
        Outcome.WITHDRAWN: _("We closed this report at your request."),
    }
    return words.get(complaint.outcome) or _("This report is closed.")


def progress(complaint: Complaint) -> list[tuple[date, str]]:
    """The steps so far. They name no site, level or other customer."""
    steps = [(complaint.received_on, _("We received your report"))]
    visits = complaint.visits.filter(replacement=None)
    steps += [(visit.done_on, _("A technician checked your dish")) for visit in visits]
    steps += [(remedy.done_on, str(remedy.get_kind_display())) for remedy in complaint.remedies.all()]
    if complaint.resolved_on:
        steps.append((complaint.resolved_on, _("We closed your report")))
    if complaint.confirmed_at:
        steps.append(
            (local_date(complaint.confirmed_at, complaint.time_zone), _("You told us that it is fixed. Thank you."))
        )
    return sorted(steps, key=lambda step: step[0])
