"""The replies that the desk sends most often: the product's own, and those that a licensee has written."""

from dataclasses import dataclass

from django.utils import translation
from django.utils.translation import gettext_lazy as _

from complaints.models.complaints import Complaint
from complaints.models.correspondence import ReplyTemplate
from mvdds_ops.errors import Refused

STANDARD = {
    "visit": (
        "Arrange a visit",
        _("We would like to test the signal at your dish. The visit is free. Which days and times suit you?"),
    ),
    "installed": (
        "Ask when the dish was installed",
        _("When was a dish first installed at your address? A bill or a work order with that date would help us."),
    ),
    "goes-on": (
        "Ask whether the trouble goes on",
        _("Do you still have the trouble that you reported? If it has stopped, when did you last see it?"),
    ),
    "working": (
        "Say that it is taking longer",
        _("We are still working on your report, and we are sorry for the wait. We will write again soon."),
    ),
}


@dataclass(frozen=True)
class Template:
    name: str
    english: str
    spanish: str


def _in(language: str, text: object) -> str:
    with translation.override(language):
        return str(text)


def templates_for(complaint: Complaint) -> dict[str, Template]:
    own = ReplyTemplate.objects.filter(licensee__in=[complaint.licensee_id])
    return {
        **{key: Template(name, _in("en", text), _in("es", text)) for key, (name, text) in STANDARD.items()},
        **{str(row.pk): Template(row.name, row.english, row.spanish) for row in own},
    }


def filled_in(complaint: Complaint, key: str) -> str:
    if (template := templates_for(complaint).get(key)) is None:
        raise Refused("This complaint's licensee has no such template.")
    text = template.spanish if complaint.language == "es" else template.english
    return text.replace("{reference}", complaint.reference).replace("{name}", complaint.name)
