"""The inputs for deliveries and replies, from staff and from an operator's private link."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from mvdds_ops.core.offers import ActionForm
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.errors import InputError
from stations.engine.columns import DBS_COLUMNS, NGSO_COLUMNS
from stations.forms.life import DocumentInput, long_text
from stations.models.notices import Delivery
from stations.models.replies import Reply

OWN_METHODS = (Delivery.Method.EMAIL, Delivery.Method.IMPORTED)
LIST_HELP = {
    "dbs": "CSV or Excel with the columns latitude and longitude, and if known id, address and installed_on.",
    "ngso": "CSV or Excel with the columns latitude and longitude, and if known id, use (subscriber, test or "
    "monitoring), construction_started_on and in_service_on. It must hold every receiver within 10 km of the site. "
    "A file with only the column names says that there are none.",
}


class DeliveryForm(ActionForm):
    method = forms.ChoiceField(choices=[choice for choice in Delivery.Method.choices if choice[0] not in OWN_METHODS])
    sent_on = forms.DateField(label="Date sent")
    received_on = forms.DateField(
        label="Date received",
        required=False,
        help_text="The operator's time to reply runs from it. It can follow later.",
    )
    reference = forms.CharField(label="Tracking number or other reference", max_length=300, required=False)
    proof = DocumentInput(required=False, help_text="Give a reference, a file or both.")

    def prepare(self) -> None:
        self.fields["sent_on"].initial = self.record.site.today()


class ReceiptForm(ActionForm):
    received_on = forms.DateField(label="Date received")
    receipt = DocumentInput(label="Proof of receipt", required=False)


class AnswerForm(ActionForm):
    insists_on = ("resolution",)

    resolution = forms.ChoiceField(
        label="What became of the objection",
        choices=Reply.Resolution,
        required=False,
        widget=forms.RadioSelect,
        help_text="A withdrawal needs the operator's letter. A disputed objection stays on the gate and in the audit.",
    )
    answer = long_text(
        "How it was taken into account", help_text="Such as the dishes studied again, or the agreement reached."
    )
    document = DocumentInput(label="Answer or agreement", required=False)


class ReplyContents(forms.Form):
    position = forms.ChoiceField(choices=Reply.Position, widget=forms.RadioSelect)
    sender = forms.CharField(label="Name and title of the sender", max_length=200, required=False)
    message = long_text("Message", required=False)
    receiver_list = DocumentInput(label="List of receivers", required=False)
    letter = DocumentInput(label="Letter", required=False)


class ReplyForm(ActionForm, ReplyContents):
    received_on = forms.DateField(label="Date received")

    field_order = ["received_on"]

    def prepare(self) -> None:
        self.fields["received_on"].initial = self.record.site.today()
        self.fields["receiver_list"].help_text = LIST_HELP[self.record.kind]


class OperatorReplyForm(ReplyContents):
    def __init__(self, *args: Any, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.kind, self.label_suffix = kind, ""
        position: Any = self.fields["position"]
        position.label = "Your position on the licensee's assessment" if kind == "dbs" else "Your position on the site"
        position.choices = zip(Reply.Position.values, ["We agree", "We object", "We take no position"], strict=True)
        self.fields["sender"].label, self.fields["sender"].required = "Your name and title", True
        self.fields["receiver_list"].help_text = LIST_HELP[kind]
        for name in ("message", "receiver_list", "letter"):
            self.fields[name].label = f"{self.fields[name].label} (optional)"

    def clean_receiver_list(self) -> Any:
        """Read it now, while the person who can correct it is still here."""
        if file := self.cleaned_data["receiver_list"]:
            try:
                read_table(file, DBS_COLUMNS if self.kind == "dbs" else NGSO_COLUMNS, name=file.name)
            except InputError as error:
                raise ValidationError(str(error).splitlines()) from error
            file.seek(0)
        return file


class AcceptForm(ActionForm):
    """A reply through the private link has said all this itself."""

    insists_on = ("position",)

    position = forms.ChoiceField(
        label="What the email says", choices=Reply.Position, required=False, widget=forms.RadioSelect
    )
    not_a_list = forms.BooleanField(label="The attached file is not a list of receivers", required=False)

    def prepare(self) -> None:
        if self.record.position:
            self.fields.clear()
        elif not self.record.receiver_list:
            del self.fields["not_a_list"]
