"""An outage that ended a license is not shortened or deleted by the way."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from licenses.models.licenses import License
from licenses.queries.standing import standings
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import add_days
from reports.airtime.spans import local_time
from reports.models.service import Outage
from reports.queries.airtime import start_of

_IDENTITY = ("site_id", "channel", "started_at")


def _decisive(licenses: Iterable[License]) -> Iterator[tuple[License, QuerySet[Outage]]]:
    for now in standings(licenses).values():
        if (ended := now.discontinuance) and ended.shown:
            days = ended.since, add_days(ended.last_day, 1)
            first, last = (local_time(start_of(day, now.license), "UTC") for day in days)
            reaching = Q(ended_at=None) | Q(ended_at__gt=first)
            yield now.license, Outage.objects.filter(reaching, site__license=now.license, started_at__lt=last)


def _refusal(license: License) -> Refused:
    return Refused(
        f"That changes an outage which ended license {license.call_sign} (§1.953). If it was recorded in error, choose "
        "Withdraw on the outage's page and say why."
    )


def guard_outage(instance: Outage, raw: bool = False, origin: Any = None, **details: Any) -> None:
    """Before an outage is saved or deleted. An open one may be given its end, which may only now be known."""
    stored = None if raw or instance.credited[1] else Outage.objects.filter(pk=instance.pk).first()
    terms = (*_IDENTITY, "ended_at") if stored and stored.ended_at else _IDENTITY
    if stored and (origin is not None or any(getattr(stored, name) != getattr(instance, name) for name in terms)):
        for license, rows in _decisive([stored.site.license]):
            if rows.filter(pk=stored.pk).exists():
                raise _refusal(license)


@contextmanager
def guarding_outages(licenses: Iterable[License]) -> Iterator[None]:
    """Around an import, which writes in bulk. Use it inside the import's transaction."""
    before: dict[License, dict[int, Any]] = {
        license: dict(rows.exclude(ended_at=None).values_list("pk", "ended_at"))
        for license, rows in _decisive(licenses)
    }
    yield
    for license, ends in before.items():
        rows = Outage.objects.filter(pk__in=ends).values_list("pk", "ended_at")
        if any(ended_at and ended_at < ends[pk] for pk, ended_at in rows):
            raise _refusal(license)


@transaction.atomic
def withdraw_outage(outage: Outage, *, user: Any = None, reason: str) -> License:
    """Take back an outage that was recorded in error. Its history keeps it, with the reason."""
    if not reason.strip():
        raise Refused("Give the reason.")
    license = outage.lock().site.license
    outage.credit(user, reason.strip()).delete()
    return license
