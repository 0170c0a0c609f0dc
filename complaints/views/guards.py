"""What every public page does before its view: language, photo limits and the check against forged posts."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import CsrfViewMiddleware
from django.shortcuts import render
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from complaints import wording
from complaints.intake.photos import PhotoLimits
from mvdds_ops.core.web.network import client_network


class _ForgeryCheck(CsrfViewMiddleware):
    def _reject(self, request: HttpRequest, reason: str) -> str:
        return reason


def _no_view(request: HttpRequest) -> HttpResponse:
    return HttpResponse()


def forgery_notice(request: HttpRequest) -> str:
    """Django's own check. Its stock error page would lose what the customer typed, so the views show this instead."""
    reason = _ForgeryCheck(_no_view).process_view(request, _no_view, (), {})
    return _("That was not sent. Allow cookies for this site, then send it again.") if reason else ""


def sender_key(request: HttpRequest) -> str:
    """Stored in place of the sender's network address."""
    return salted_hmac("complaint sender", client_network(request), algorithm="sha256").hexdigest()[:32]


def upload_too_large(request: HttpRequest) -> bool:
    return any(isinstance(handler, PhotoLimits) and handler.exceeded for handler in request.upload_handlers)


def chosen_language(request: HttpRequest) -> str | None:
    return code if (code := request.GET.get("lang")) in dict(settings.LANGUAGES) else None


def page(request: HttpRequest, template: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
    desk = {"company": settings.MVDDS_COMPLAINT_NAME, "phone_line": wording.phone_line()}
    return render(request, f"complaints/{template}", context | desk, status=status)


def public_view(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """The view must call `forgery_notice` before it acts on a POST."""

    @csrf_exempt
    @require_http_methods(["GET", "HEAD", "POST"])
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        with translation.override(chosen_language(request) or translation.get_language_from_request(request)[:2]):
            request.upload_handlers = [PhotoLimits(request), *request.upload_handlers]
            response = view(request, **kwargs)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return guarded
