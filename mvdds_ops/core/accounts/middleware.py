from collections.abc import Callable
from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

View = Callable[[HttpRequest], HttpResponse]


def lacks_required_factor(request: HttpRequest) -> bool:
    """An account with no password can only come through single sign-on, whose provider asks for the factor."""
    if not settings.MVDDS_REQUIRE_MFA or not request.user.is_authenticated:
        return False
    return request.user.has_usable_password() and not is_mfa_enabled(request.user)


def require_second_factor(get_response: View) -> View:
    """Send staff to set up an authenticator before they see any record."""

    def middleware(request: HttpRequest) -> HttpResponse:
        guarded = request.path_info.startswith(("/admin/", "/api/")) and request.path_info != "/admin/logout/"
        return redirect("mfa_activate_totp") if guarded and lacks_required_factor(request) else get_response(request)

    return middleware


def let_sign_in_leave(get_response: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], Any]:
    """Browsers hold a form's redirects to the content policy, and a provider may pass through any of its hosts."""

    def middleware(request: HttpRequest) -> Any:
        response = get_response(request)
        if settings.MVDDS_OIDC_SCHEME and request.path.startswith(("/admin/login/", "/accounts/")):
            response._csp_update = {"form-action": sorted({"https:", f"{settings.MVDDS_OIDC_SCHEME}:"})}
        return response

    return middleware
