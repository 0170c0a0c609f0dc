"""The public form, and the page behind a complaint's private link."""

import logging
import secrets

from django.conf import settings
from django.db import OperationalError
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control, never_cache
from django.views.decorators.http import require_safe

from complaints import wording
from complaints.actions import intake
from complaints.forms.public import ComplaintForm, LinkForm, MessageForm
from complaints.models.complaints import Complaint
from complaints.models.correspondence import Photo
from complaints.views.guards import chosen_language, forgery_notice, page, public_view, sender_key, upload_too_large
from mvdds_ops.atlas.zip_codes import zip_center
from mvdds_ops.core.background.mail import absolute_url
from mvdds_ops.errors import Refused

logger = logging.getLogger(__name__)


@public_view
@cache_control(private=True, no_cache=True)
def new_complaint(request: HttpRequest) -> HttpResponse:
    received_at = timezone.now()
    if request.method != "POST":
        return page(request, "new.html", {"form": ComplaintForm(initial={"submission": secrets.token_urlsafe(16)})})
    notice, status = forgery_notice(request), 403
    sent = intake.sent_in_last_hour(sender := sender_key(request))
    if sent >= settings.MVDDS_COMPLAINT_REFUSE_PER_HOUR:
        notice, status = _("That was not sent: too many reports came from your network. Try again in an hour."), 429
    # Decoding photos is the only costly step, so a sender over the limit does not get it.
    read_photos = not notice and sent < settings.MVDDS_COMPLAINT_HOLD_PER_HOUR
    form = ComplaintForm(
        request.POST, request.FILES, upload_too_large=upload_too_large(request), read_photos=read_photos
    )
    if notice or not form.is_valid():
        response = page(request, "new.html", {"form": form, "notice": notice}, status if notice else 200)
        if response.status_code == 429:
            response["Retry-After"] = "3600"
        return response
    try:
        complaint = intake.file_complaint(
            received_at=received_at,
            submission_key=form.submission_key(request.META.get("CSRF_COOKIE") or secrets.token_hex()),
            sender_key=sender,
            honeypot=bool(form.cleaned_data["website"]),
            photos=form.jpegs,
            photos_skipped=len(request.FILES.getlist("photos")) - len(form.jpegs),
            language=translation.get_language(),
            **form.facts(),
        )
    except OperationalError:
        logger.exception("A complaint submitted at %s could not be stored", received_at.isoformat())
        notice = _("That was not sent: our system is busy. Please send it again in a minute.")
        return page(request, "new.html", {"form": form, "notice": notice}, 503)
    return redirect(complaint.customer_path)


def _case_page(request: HttpRequest, complaint: Complaint, form: MessageForm, notice: str, status: int) -> HttpResponse:
    context = {
        "complaint": complaint,
        "link": absolute_url(complaint.customer_path),
        "subject": wording.subject(complaint),
        "outcome": wording.outcome_words(complaint),
        "asks_if_fixed": intake.may_answer_fixed(complaint) and complaint.responded_on and not complaint.confirmed_at,
        "steps": wording.progress(complaint),
        "form": form,
        "notice": notice,
    }
    with timezone.override(complaint.time_zone):
        return page(request, "case.html", context, status)


@public_view
@never_cache
def case(request: HttpRequest, token: str) -> HttpResponse:
    complaint = Complaint.objects.select_related("license").filter(token=token, anonymized_on=None).first()
    if complaint is None:
        text = _("This link does not lead to a report. Check that you copied all of it.")
        return page(request, "problem.html", {"text": text}, 404)
    with translation.override(chosen_language(request) or complaint.language):
        if request.method != "POST":
            return _case_page(request, complaint, MessageForm(), "", 200)
        notice, answer = forgery_notice(request), request.POST.get("fixed")
        form = MessageForm(
            request.POST, request.FILES, upload_too_large=upload_too_large(request), read_photos=not notice
        )
        if notice:
            return _case_page(request, complaint, MessageForm() if answer else form, notice, 403)
        if answer in ("yes", "no"):
            intake.answer_fixed(complaint, fixed=answer == "yes")
        elif not form.is_valid():
            return _case_page(request, complaint, form, "", 200)
        else:
            try:
                intake.add_customer_message(complaint, text=form.cleaned_data["text"], photos=form.jpegs)
            except Refused as refusal:
                return _case_page(request, complaint, form, str(refusal), 429)
    return redirect(request.get_full_path())


@public_view
@never_cache
def lost_link(request: HttpRequest) -> HttpResponse:
    """The answer is the same whether or not the address has a complaint."""
    if request.method != "POST":
        return page(request, "link.html", {"form": LinkForm()})
    form, notice = LinkForm(request.POST), forgery_notice(request)
    if notice or not form.is_valid():
        return page(request, "link.html", {"form": form, "notice": notice}, 403 if notice else 200)
    try:
        intake.ask_for_links(form.cleaned_data["email"], sender_key(request))
    except Refused as refusal:
        return page(request, "link.html", {"form": form, "notice": str(refusal)}, 429)
    return page(request, "link.html", {"asked": True})


@require_safe
@never_cache
def photo(request: HttpRequest, token: str, pk: int) -> FileResponse:
    row = get_object_or_404(Photo, pk=pk, complaint__token=token)
    try:
        return FileResponse(row.image.open(), content_type="image/jpeg")
    except FileNotFoundError:
        raise Http404 from None


@require_safe
def zip_location(request: HttpRequest) -> JsonResponse:
    """Where the form's map opens."""
    center = zip_center(request.GET.get("code", "").strip()[:5])
    return JsonResponse({"center": center and [center.latitude, center.longitude]})
