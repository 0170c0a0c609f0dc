"""The chart of complaints by week and site."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from complaints.models.complaints import Complaint
from complaints.queries.trends import clusters, daily_counts, steps_on_air
from mvdds_ops.core.access import visible
from mvdds_ops.core.web.site import render_page, staff_page
from mvdds_ops.rules.dates import add_days
from stations.models.sites import Site

WEEKS = 16
MOST_SITES = 30
TALLEST_PX = 40


def _monday(day: date) -> date:
    return add_days(day, -day.weekday())


@staff_page(
    "complaint-weeks/",
    "complaint_weeks",
    permission="complaints.view_complaint",
    label="By week and site",
    section="Complaints",
    menu_order=30,
)
def complaint_weeks(request: HttpRequest) -> HttpResponse:
    today, own_sites = timezone.localdate(), visible(Site.objects.real(), request.user)
    weeks = [add_days(_monday(today), -7 * back) for back in reversed(range(WEEKS))]
    daily = daily_counts(visible(Complaint.objects.all(), request.user), weeks[0], add_days(weeks[-1], 6))
    sites = own_sites.select_related("license").in_bulk([pk for pk in daily if pk])
    weekly: dict[Site | None, Counter[date]] = defaultdict(Counter)
    for pk, days in daily.items():
        for day, count in days.items():
            weekly[sites.get(pk)][_monday(day)] += count
    shown = sorted(weekly, key=lambda site: (site is None, -weekly[site].total(), str(site)))[:MOST_SITES]
    most = max((count for counts in weekly.values() for count in counts.values()), default=1)
    charted = own_sites.filter(pk__in=[site.pk for site in shown if site])
    steps = {(step.site_id, _monday(step.on)): str(step) for step in steps_on_air(charted, weeks[0], today)}

    def cell(site: Site | None, week: date) -> dict[str, Any]:
        count = weekly[site][week]
        height = count and max(2, round(TALLEST_PX * count / most))
        return {"count": count, "height": height, "step": steps.get((site.pk, week)) if site else None}

    rows = [
        {"site": site, "total": weekly[site].total(), "cells": [cell(site, week) for week in weeks]} for site in shown
    ]
    context = {"weeks": weeks, "rows": rows, "more": len(weekly) - len(shown), "clusters": clusters(own_sites, today)}
    return render_page(request, "complaints/weeks.html", "Complaints by week and site", **context)
