"""The inputs of the staff's actions on a complaint."""

from decimal import Decimal
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import get_user_model
from django.core.exceptions import ValidationError
from django.db.models import Q

from complaints.models.choices import Classification, Outcome, Source, Status
from complaints.models.complaints import MAX_TEXT, Complaint
from complaints.models.fieldwork import Remedy, Visit
from complaints.queries.closing import outcomes_for
from complaints.queries.locations import suggested_dishes
from complaints.queries.templates import templates_for
from licenses.models.licenses import License
from mvdds_ops.core.access import readable
from mvdds_ops.core.offers import ActionForm
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.queries.complaint_years import complaint_years


def _text(label: str, help_text: str = "", required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=required, max_length=MAX_TEXT, widget=forms.Textarea
    )


def _level(
    label: str, what: str = "Equivalent power flux density at the dish", example: str = "-171.5"
) -> forms.FloatField:
    return forms.FloatField(
        label=f"{label} (dBW/m² per 4 kHz)",
        help_text=f"{what}, with the site on the air, such as {example}. Leave it empty if it was not measured.",
        required=False,
        min_value=-250,
        max_value=-50,
    )


def _pfd(label: str) -> forms.FloatField:
    return _level(label, "Power flux density on the ground at the receiver", "-141.5")


def _not_fixed(initial: bool) -> forms.BooleanField:
    return forms.BooleanField(
        label="The customer says that it is not fixed",
        help_text="Closing then takes a new test or remedy.",
        required=False,
        initial=initial,
    )


def _corrects(rows: Any) -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        rows.none(),
        label="Corrects the entry",
        required=False,
        empty_label="None",
        help_text="Only for a mistake in an earlier entry, which stays on file.",
    )


class NoteForm(ActionForm):
    text = _text("Note", "The customer never sees this.")
    reached_customer = forms.BooleanField(
        label="I answered the customer by phone or letter", required=False, help_text="This counts as a response."
    )
    not_fixed = _not_fixed(False)

    def prepare(self) -> None:
        if self.record.status != Status.OPEN:
            self.fields["not_fixed"].widget = forms.HiddenInput()


class MessageForm(ActionForm):
    preface = "complaints/templates.html"

    template = forms.ChoiceField(required=False, help_text="It is sent in the customer's language.")
    text = _text("Message", "The customer reads this on the complaint's page, after any template.", required=False)

    def prepare(self) -> None:
        self.templates = templates_for(self.record)
        choices = [("", "None"), *((key, each.name) for key, each in self.templates.items())]
        self.fields["template"].choices = choices  # type: ignore[attr-defined]
        if self.is_shared:
            self.fields["text"].help_text += " These words are not translated."
            return
        if not self.record.is_mailable:
            self.fields["text"].help_text += " No mail can announce it, so it becomes a call or letter to do."
        if self.record.language != "en":
            self.fields["text"].help_text += f" The customer's language is {self.record.get_language_display()}."

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("text", "Write a message, or choose a template.")


class ReasonForm(ActionForm):
    reason = _text("Reason")


class ReopenForm(ReasonForm):
    not_fixed = _not_fixed(True)


class FromMailForm(ActionForm):
    source = forms.ChoiceField(label="Reported by", choices=Source.choices, required=False)
    license = forms.ModelChoiceField(License.objects.all(), required=False, empty_label="Let triage find it")


class AssignForm(ActionForm):
    owner = forms.ModelChoiceField(get_user_model().objects.none(), required=False, empty_label="No one")

    def prepare(self) -> None:
        staff = get_user_model().objects.filter(is_active=True, is_staff=True).order_by("username")
        self.fields["owner"].queryset = staff  # type: ignore[attr-defined]
        self.fields["owner"].initial = self.record.owner or self.user


class SiteForm(ActionForm):
    site = forms.ModelChoiceField(Site.objects.none())

    def prepare(self) -> None:
        complaint, sites = self.record, Site.objects.real().select_related("license")
        if complaint.license_id:
            sites = sites.filter(Q(license=complaint.license_id) | Q(pk__in=complaint.candidates.values("site")))
        self.fields["site"].queryset = sites  # type: ignore[attr-defined]
        self.fields["site"].initial = complaint.site_id or complaint.candidates.values_list("site", flat=True).first()


class AnySiteForm(SiteForm):
    def prepare(self) -> None:
        super().prepare()
        self.fields["site"].queryset = Site.objects.real().select_related("license")  # type: ignore[attr-defined]


class DishForm(ActionForm):
    receiver = forms.ModelChoiceField(
        DbsReceiver.objects.none(), label="Surveyed dish", required=False, empty_label="None of these"
    )

    def prepare(self) -> None:
        ids = [self.record.receiver_id, *(dish.pk for dish, _ in suggested_dishes(self.record))]
        self.fields["receiver"].queryset = readable(DbsReceiver.objects.filter(pk__in=ids), self.user)  # type: ignore[attr-defined]
        self.fields["receiver"].initial = self.record.receiver_id


class DecisionForm(ActionForm):
    classification = forms.ChoiceField(
        label="Class",
        choices=[choice for choice in Classification.choices if choice[0] != Classification.NEEDS_REVIEW],
        widget=forms.RadioSelect,
    )
    reason = _text("Evidence", "Such as the provider's installation record.")


class FieldworkForm(SiteForm):
    done_on = forms.DateField(label="Date")
    done_at = forms.TimeField(
        label="Time",
        required=False,
        widget=forms.TimeInput(attrs={"type": "time"}),
        help_text="In the license's time zone. It is needed only if the site was off the air for part of that day.",
    )

    def prepare(self) -> None:
        super().prepare()
        self.fields["done_on"].initial = self.record.today()
        replaces: Any = self.fields["replaces"]
        replaces.queryset = replaces.queryset.model.objects.filter(complaint=self.record, replacement=None)
        levels = {"measured_epfd_dbw_m2_4khz": Source.DBS, "measured_pfd_dbw_m2_4khz": Source.NGSO}
        unused = [name for name, source in levels.items() if source != self.record.source]
        for name in unused + ["replaces"] * (not replaces.queryset.exists()):
            self.fields[name].widget = forms.HiddenInput()


class VisitForm(FieldworkForm):
    technician = forms.CharField(max_length=200)
    measured_epfd_dbw_m2_4khz = _level("Measured EPFD")
    measured_pfd_dbw_m2_4khz = _pfd("Measured PFD")
    on_off_test = forms.ChoiceField(label="On/off test", choices=Visit.OnOff.choices, initial=Visit.OnOff.NOT_DONE)
    notes = _text("Findings", "Include the instrument and the satellite that the dish points at.", required=False)
    document = forms.FileField(label="Report or trace", required=False)
    replaces = _corrects(Visit.objects)

    def clean_document(self) -> Any:
        if (file := self.cleaned_data["document"]) and file.size > settings.MVDDS_MAX_DOCUMENT_MB * 2**20:
            raise ValidationError(f"The file is larger than the limit of {settings.MVDDS_MAX_DOCUMENT_MB} MB.")
        return file


class RemedyForm(FieldworkForm):
    kind = forms.ChoiceField(label="Remedy", choices=Remedy.Kind.choices)
    cost_usd = forms.DecimalField(label="Cost ($)", min_value=Decimal(0), max_digits=10, decimal_places=2)
    measured_epfd_dbw_m2_4khz = _level("EPFD afterward")
    measured_pfd_dbw_m2_4khz = _pfd("PFD afterward")
    notes = _text("Notes", required=False)
    replaces = _corrects(Remedy.objects)


class CloseForm(ActionForm):
    outcome = forms.ChoiceField(
        choices=[choice for choice in Outcome.choices if choice[0] != Outcome.IMPORTED], widget=forms.RadioSelect
    )
    reason = _text("Reason, for staff", "Needed to turn a complaint down or to record a withdrawal.", required=False)
    message = _text("Message to the customer", "Shown after our standard words for the outcome.", required=False)
    duplicate_of = forms.ModelChoiceField(
        Complaint.objects.all(),
        label="For a duplicate, the earlier complaint's reference",
        to_field_name="reference",
        required=False,
        widget=forms.TextInput,
        error_messages={"invalid_choice": "There is no complaint with this reference."},
    )
    other_sites_ruled_out = forms.BooleanField(label="I have ruled out the other candidate sites", required=False)

    def prepare(self) -> None:
        if not (self.is_shared or self.is_bound):
            self.fields["outcome"].choices = [(each.value, each.label) for each in outcomes_for(self.record)]  # type: ignore[attr-defined]
        if self.record.status == Status.HELD and not self.is_shared:
            self.fields["outcome"].choices = [(Outcome.SPAM.value, Outcome.SPAM.label)]  # type: ignore[attr-defined]
            self.fields["outcome"].initial = Outcome.SPAM
            for name in ("message", "duplicate_of", "other_sites_ruled_out"):
                del self.fields[name]


class YearForm(ActionForm):
    year = forms.TypedChoiceField(label="Complaint year", coerce=int, empty_value=None, required=False)

    def prepare(self) -> None:
        years = complaint_years([self.record])[self.record.pk]
        self.fields["year"].choices = [(year.number, f"{year.starts_on} through {year.last_day}") for year in years]  # type: ignore[attr-defined]
