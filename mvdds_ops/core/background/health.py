"""Whether each part of the system is alive."""

from datetime import timedelta

from django.conf import settings
from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache

from mvdds_ops.celery import app
from mvdds_ops.core.models.jobs import Heartbeat

SILENT_AFTER = timedelta(minutes=2)


def alive(within: timedelta = SILENT_AFTER) -> set[str]:
    return set(Heartbeat.objects.filter(seen_at__gte=timezone.now() - within).values_list("name", flat=True))


def _broker_answers() -> bool:
    if settings.CELERY_BROKER_URL == "filesystem://":
        return (settings.MVDDS_HOME / "broker" / "messages").is_dir()
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0, timeout=2)
    except Exception:
        return False
    return True


def health() -> dict[str, bool]:
    try:
        seen, database = alive(), True
    except Error:
        seen, database = set(), False
    return {
        "database": database,
        "broker": _broker_answers(),
        "worker": {"worker:quick", "worker:long"} <= seen,
        "scheduler": "scheduler" in seen,
    }


@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    parts = health()
    words = {name: "ok" if ok else "down" for name, ok in {"status": all(parts.values()), **parts}.items()}
    return JsonResponse(words, status=200 if all(parts.values()) else 503)
