"""The customer's forms. Each asks as little as it can, and a doubtful optional answer never blocks it."""

import hashlib
import re
from datetime import date, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.dates import MONTHS
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from complaints.intake.photos import MAX_PHOTO_MB, MAX_PHOTOS, MEDIA_TYPES, clean_photo
from complaints.models.choices import Precision, Symptom
from complaints.models.complaints import MAX_TEXT
from complaints.queries.providers import provider_names
from mvdds_ops.core.tables.coordinates import check_point

FIRST_DBS_YEAR = 1994
NOT_SURE = _("Not sure")
PHOTO_LIMITS = {"count": MAX_PHOTOS, "size": MAX_PHOTO_MB}


class PhotosInput(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.Field):
    """The uploads as they came. The form decodes them only once all else is valid."""

    def __init__(self) -> None:
        widget = PhotosInput(attrs={"accept": MEDIA_TYPES})
        super().__init__(label=_("Photos of the dish or the TV screen (optional)"), required=False, widget=widget)


def _text(label: Any, missing: Any, max_length: int, autocomplete: str, **attrs: str) -> forms.CharField:
    return forms.CharField(
        label=label,
        max_length=max_length,
        required=bool(missing),
        error_messages={"required": missing},
        widget=forms.TextInput(attrs={"autocomplete": autocomplete, **attrs}),
    )


class PublicForm(forms.Form):
    def __init__(self, *args: Any, upload_too_large: bool = False, read_photos: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        self.upload_too_large, self.read_photos = upload_too_large, read_photos
        self.jpegs: list[bytes] = []
        self.fields["photos"].help_text = _("Up to %(count)s photos of %(size)s MB each.") % PHOTO_LIMITS

    def _post_clean(self) -> None:
        uploads = self.cleaned_data.get("photos") or []
        if self.upload_too_large or len(uploads) > MAX_PHOTOS:
            self.add_error("photos", _("Choose at most %(count)s photos, each under %(size)s MB.") % PHOTO_LIMITS)
        elif uploads and self.errors:
            self.add_error("photos", _("Please choose your photos again."))
        elif self.read_photos:
            try:
                self.jpegs = [clean_photo(upload) for upload in uploads]
            except ValidationError as error:
                self.add_error("photos", error)


class ComplaintForm(PublicForm):
    symptom = forms.ChoiceField(
        label=_("What is wrong?"),
        choices=Symptom.choices,
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose what is wrong.")},
    )
    began_on = forms.DateField(
        label=_("When did it start? (optional)"),
        help_text=_("Your best guess is fine."),
        required=False,
        widget=forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"}),
    )
    description = forms.CharField(
        label=_("Tell us more (optional)"), required=False, max_length=MAX_TEXT, widget=forms.Textarea({"rows": 4})
    )
    photos = PhotosField()
    provider = forms.ChoiceField(label=_("Who provides your satellite TV?"), required=False, widget=forms.RadioSelect)
    installed_year = forms.TypedChoiceField(label=_("Year"), required=False, coerce=int, empty_value=None)
    installed_month = forms.TypedChoiceField(label=_("Month"), required=False, coerce=int, empty_value=None)
    address = _text(_("Street address"), _("Enter the street address of the dish."), 200, "address-line1")
    city = _text(_("City or town"), _("Enter your city or town."), 90, "address-level2")
    zip_code = _text(_("ZIP code"), _("Enter your 5-digit ZIP code."), 12, "postal-code", inputmode="numeric")
    latitude = forms.CharField(required=False, widget=forms.HiddenInput)
    longitude = forms.CharField(required=False, widget=forms.HiddenInput)
    pin_accuracy_m = forms.CharField(required=False, widget=forms.HiddenInput)
    name = _text(_("Your name"), _("Enter your name."), 200, "name")
    phone = _text(_("Phone"), "", 40, "tel", type="tel")
    email = forms.EmailField(
        label=_("Email"), required=False, max_length=254, widget=forms.EmailInput({"autocomplete": "email"})
    )
    # The honeypot, and a value that is new each time the form is shown.
    website = forms.Field(label=_("Leave this empty"), required=False)
    submission = forms.Field(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Guam is a day ahead of the server.
        self.latest_day = timezone.now().date() + timedelta(days=1)
        years = range(self.latest_day.year, FIRST_DBS_YEAR - 1, -1)
        choices = {
            "provider": [*((name, name) for name in provider_names()), ("other", _("Another provider, or not sure"))],
            "installed_year": [("", NOT_SURE), *((year, str(year)) for year in years)],
            "installed_month": [("", NOT_SURE), *((number, capfirst(name)) for number, name in MONTHS.items())],
        }
        for name, options in choices.items():
            self.fields[name].choices = options  # type: ignore[attr-defined]
        self.fields["website"].widget.attrs.update(tabindex="-1", autocomplete="off")

    def clean_zip_code(self) -> str:
        if not re.fullmatch(r"[0-9]{5}([- ]?[0-9]{4})?", self.cleaned_data["zip_code"]):
            raise ValidationError(_("Enter your 5-digit ZIP code."))
        return self.cleaned_data["zip_code"][:5]

    def clean_phone(self) -> str:
        if (phone := self.cleaned_data["phone"]) and sum(map(str.isdigit, phone)) < 7:
            raise ValidationError(_("Enter a phone number with its area code."))
        return phone

    def clean(self) -> None:
        data, future = self.cleaned_data, _("This date is in the future.")
        if data.get("phone") == data.get("email") == "":
            self.add_error("phone", _("Enter a phone number or an email address, so that we can reach you."))
        if (data.get("began_on") or date.min) > self.latest_day:
            self.add_error("began_on", future)
        if (self._installed_on() or date.min) > self.latest_day:
            self.add_error("installed_month", future)

    def _installed_on(self) -> date | None:
        year = self.cleaned_data.get("installed_year")
        return date(year, self.cleaned_data.get("installed_month") or 1, 1) if year else None

    def _pin(self) -> dict[str, float | None]:
        """The customer cannot see or correct these fields, so a bad pin is left out."""
        try:
            latitude, longitude = (float(self.cleaned_data[name]) for name in ("latitude", "longitude"))
            check_point(latitude, longitude)
            accuracy_m = float(self.cleaned_data["pin_accuracy_m"] or "nan")
        except ValueError:
            return {}
        accuracy = accuracy_m if 0 <= accuracy_m < 1e7 else None
        return {"latitude": latitude, "longitude": longitude, "pin_accuracy_m": accuracy}

    def facts(self) -> dict[str, Any]:
        data = self.cleaned_data
        return {
            **{name: data[name] for name in ("symptom", "began_on", "description", "zip_code", "name", "phone")},
            **self._pin(),
            "email": data["email"].lower(),
            "address": f"{data['address']}, {data['city']}",
            "provider": "" if data["provider"] == "other" else data["provider"],
            "installed_on": self._installed_on(),
            "installed_precision": Precision.MONTH if data["installed_month"] else Precision.YEAR,
        }

    def submission_key(self, browser_secret: str) -> str:
        """The same for the same answers sent twice from one showing of the form."""
        showing = self.cleaned_data["submission"] or browser_secret
        return hashlib.sha256(ascii((showing, sorted(self.facts().items()))).encode()).hexdigest()


class MessageForm(PublicForm):
    text = forms.CharField(
        label=_("Your message"),
        max_length=MAX_TEXT,
        widget=forms.Textarea({"rows": 4}),
        error_messages={"required": _("Write a message.")},
    )
    photos = PhotosField()


class LinkForm(forms.Form):
    email = forms.EmailField(
        label=_("The email address that you gave us"),
        label_suffix="",
        max_length=254,
        widget=forms.EmailInput({"autocomplete": "email"}),
    )
