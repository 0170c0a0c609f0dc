"""The inbox: mail that waits for a person, and the page that takes an .eml file."""

import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from mvdds_ops.core.access import readable
from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.admin.bulk import for_selected
from mvdds_ops.core.admin.views_filter import ViewsFilter
from mvdds_ops.core.background import inbox
from mvdds_ops.core.mime.message import MAX_MESSAGE_MB, Email, read_email
from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.core.offers import Action, ActionForm, Panel, offer
from mvdds_ops.core.templatetags.ui import badge
from mvdds_ops.core.web.site import render_page, staff_page
from mvdds_ops.errors import InputError

ADD, CHANGE = "core.add_incomingmail", "core.change_incomingmail"
ADDRESS = re.compile(r"[\w.+-]{1,64}@[\w.-]{1,200}\w")
MOST_OFFERED = 50


class StateFilter(ViewsFilter):
    title = "state"
    views = {
        **{
            key: (label, lambda rows, user, key=key: rows.filter(state=key))
            for key, label in IncomingMail.State.choices
        },
        "all": ("All", lambda rows, user: rows),
    }


@admin.register(IncomingMail)
class InboxAdmin(ReadOnlyAdmin):
    section = "Complaints"
    menu_order = 20
    list_display = ["__str__", "sender", "what", "received_at"]
    list_filter = [StateFilter, "kind"]
    search_fields = ["subject", "sender", "text"]
    fields = ["received_at", "kind", "automatic", "answers"]
    actions = [for_selected("dismiss", "Dismiss the selected messages")]
    empty_help = "No mail is waiting. Replies and bounces that match a notice or a complaint are filed there at once."

    @admin.display(description="kind", ordering="kind")
    def what(self, row: IncomingMail) -> str:
        return badge("fail" if row.kind == IncomingMail.Kind.BOUNCE else "neutral", row.get_kind_display())

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        links = [{"label": "Upload a message", "url": reverse("admin:upload_mail")}] * request.user.has_perm(ADD)
        return super().changelist_view(request, {"list_links": links, **(extra_context or {})})


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Message",
        label_suffix="",
        help_text=f"An .eml file of up to {MAX_MESSAGE_MB} MB, as your mail program saves it.",
    )

    def clean_file(self) -> Email:
        file = self.cleaned_data["file"]
        try:
            return read_email(file.read(MAX_MESSAGE_MB * 2**20 + 1), file.name)
        except InputError as error:
            raise ValidationError(str(error)) from None


@staff_page("upload-mail/", "upload_mail", permission=ADD)
def upload_mail(request: HttpRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if not form.is_valid():
        return render_page(request, "core/upload_mail.html", "Upload a message", form=form)
    row, is_new = inbox.receive_mail(inbox.arrival_of(form.cleaned_data["file"]), user=request.user)
    messages.success(request, "The message is stored." if is_new else "This message was already stored.")
    may_open = readable(IncomingMail.objects.filter(pk=row.pk), request.user).exists()
    return redirect(row if may_open else "admin:index")


class MailChoice(forms.ModelChoiceField):
    def label_from_instance(self, mail: Any) -> str:
        return f"{mail.created_at:%Y-%m-%d}, to {', '.join(mail.to)}: {mail.subject}"[:140]


class MatchForm(ActionForm):
    mail = MailChoice(
        Mail.objects.none(),
        label="Our message",
        help_text="The latest ones to any address that this message names, and the latest of all.",
    )

    def prepare(self) -> None:
        ours, to_them = readable(Mail.objects.all(), self.user), Q(pk=None)
        for address in list(dict.fromkeys(ADDRESS.findall(f"{self.record.sender} {self.record.text}")))[:10]:
            to_them |= Q(to__icontains=address)
        latest: list[QuerySet] = [ours.filter(to_them), ours]
        ids = [pk for rows in latest for pk in rows.values_list("pk", flat=True)[:MOST_OFFERED]]
        self.fields["mail"].queryset = ours.filter(pk__in=ids)  # type: ignore[attr-defined]


offer(
    IncomingMail,
    Panel("core/incoming_mail.html", lambda request, row: {"may_download": request.user.has_perm(CHANGE)}),
    Action(
        "match",
        "File as an answer",
        inbox.match_mail,
        MatchForm,
        help="It is then treated as if it had named that message itself. A bounce of a notice stops its clocks.",
        offered=lambda row: row.state != IncomingMail.State.FILED and not row.answers_id,
    ),
    Action(
        "dismiss",
        "Dismiss",
        inbox.dismiss_mail,
        help="The message leaves the list of those that wait. It is kept.",
        offered=lambda row: row.state == IncomingMail.State.WAITING,
    ),
)
