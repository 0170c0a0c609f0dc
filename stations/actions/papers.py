"""Recording the paper that backs a favorable fact."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.files import File
from django.db import transaction

from mvdds_ops.errors import Refused
from stations.models.papers import Paper
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.queries.papers import DISH_FIELDS, values_for
from stations.queries.specs import site_spec


@transaction.atomic
def record_paper(
    site: Site,
    *,
    user: Any = None,
    kind: str,
    made_by: str,
    signed_on: date,
    document: File,
    dishes: Iterable[DbsReceiver] = (),
) -> None:
    """It backs the values that are on record now, and lapses if they change."""
    dishes, field = list(dishes), DISH_FIELDS.get(Paper.Kind(kind)) if kind in Paper.Kind.values else None
    faults = {
        "Choose what the paper is.": kind not in set(Paper.Kind.values) - {Paper.Kind.HISTORY},
        "Say who signed it, and attach it.": not (made_by.strip() and document),
        f"{signed_on} is in the future.": signed_on > site.lock().today(),
        "Enter the certified elevation on the site first.": (
            kind == Paper.Kind.ELEVATION and site.ground_elevation_m is None
        ),
        "Choose the dishes that it covers.": field and not dishes,
        "Enter the surveyed figure on each of these dishes first.": (
            field and any(getattr(dish, field) is None for dish in dishes)
        ),
        "This kind of paper is about the site, so choose no dishes.": dishes and not field,
        "No notice of this site has been issued.": kind == Paper.Kind.NOTICE and not site.notices.exists(),
    }
    if reasons := [reason for reason, found in faults.items() if found]:
        raise Refused(*reasons)
    covers = {} if kind == Paper.Kind.NOTICE else values_for(kind, site_spec(site), dishes)
    details = {"made_by": made_by.strip(), "signed_on": signed_on, "document": document}
    Paper.objects.create(site=site, kind=kind, covers=covers, created_by=user, **details)
