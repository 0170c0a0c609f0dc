from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

View = Callable[[HttpRequest], HttpResponse]


def limit_request_size(get_response: View) -> View:
    """Refuse by the declared length, before any of the body is read. Django reads no further than that length."""

    def middleware(request: HttpRequest) -> HttpResponse:
        declared = request.META.get("CONTENT_LENGTH") or "0"
        size_mb = float(declared) / 2**20 if declared.isdecimal() else 0
        # The API reads no body until it knows the user.
        is_api = request.path_info.startswith("/api/v1/")
        limit_mb = settings.MVDDS_MAX_PUBLIC_UPLOAD_MB
        if size_mb > min(limit_mb, settings.MVDDS_MAX_UPLOAD_MB) and (is_api or request.user.is_staff):
            limit_mb = settings.MVDDS_MAX_UPLOAD_MB
        if size_mb <= limit_mb:
            return get_response(request)
        detail = f"The upload is {size_mb:,.0f} MB, and the limit is {limit_mb:,} MB."
        if is_api:
            return JsonResponse({"detail": detail}, status=413)
        return render(request, "413.html", {"detail": detail}, status=413)

    return middleware
