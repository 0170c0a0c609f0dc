"""How other subjects add to stored studies, and how a change marks the studies that it may affect."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Model, Q
from django.db.models.signals import m2m_changed, post_delete, post_save

from stations.models.places import box_beyond
from stations.models.sites import CLOSED, Site
from stations.models.studies import LatestStudy, Study

# Every study takes in the dishes this near, and a change among them marks it at once. A strong site's study reaches
# farther, where a change is found by the regular comparison and by the gates.
LEAST_REACH_M = 300_000


@dataclass(frozen=True)
class Extra:
    """What an extension adds to one study. `store` runs in the transaction that saves the study."""

    checks: Sequence[Any] = ()
    coverage: Any = None
    facts: Sequence[tuple[str, str]] = ()
    store: Callable[[Study], Any] | None = None


@dataclass(frozen=True)
class Extension:
    """`inputs(site, as_of)` is cheap JSON, kept with the study and compared later under `label`.

    `run(site, as_of, spec, terrain)` writes nothing. `spec` may be a design that is only being tried.
    """

    label: str
    inputs: Callable[[Site, date], Any]
    run: Callable[..., Extra] = lambda *arguments: Extra()
    watch: Sequence[type[Model]] = ()


EXTENSIONS: list[Extension] = []


def extend_studies(extension: Extension) -> None:
    EXTENSIONS.append(extension)
    for model in extension.watch:
        watch(model, lambda record: Q())


def recheck(sites: Q) -> None:
    """Show these sites' studies as out of date, until their inputs have been compared again."""
    affected = Site.objects.filter(sites).exclude(status__in=CLOSED)
    LatestStudy.objects.filter(site__in=affected).exclude(stale=True, checked_at=None).update(
        stale=True, checked_at=None
    )


def recheck_around(bounds: tuple[float, float, float, float]) -> None:
    """After receivers have changed between these west, south, east and north edges."""
    recheck(box_beyond(bounds, LEAST_REACH_M))


def watch(model: type[Model], sites_affected: Callable[[Any], Q]) -> None:
    """Recheck the sites that `sites_affected(record)` selects whenever a record of this model changes."""

    def changed(instance: Any, raw: bool = False, action: str = "post", **details: Any) -> None:
        if not raw and action.startswith("post"):
            recheck(sites_affected(instance) if isinstance(instance, model) else Q())

    for signal in (post_save, post_delete):
        signal.connect(changed, sender=model, weak=False)
    for relation in model._meta.many_to_many:
        m2m_changed.connect(changed, sender=relation.remote_field.through, weak=False)
