"""Where service records are found, a license's year on the air, and the rows behind each figure."""

from math import inf
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode

from licenses.models.licenses import License
from mvdds_ops.core.access import may_view, readable
from mvdds_ops.core.admin.paging import count_in_words
from mvdds_ops.core.records.kinds import get_kind
from mvdds_ops.core.web.site import render_page, staff_page
from reports.airtime.spans import Span, calendar_year, clip, hours, overlaps
from reports.airtime.station import ALL_CHANNELS
from reports.models.annual import year_fault
from reports.models.service import Outage, Subscription, Transmission
from reports.queries.airtime import Station, operating_spans, read_station, rows_during, stopped_spans
from reports.queries.annual import HEADLINES, SILENT, report_figures, subscriptions_in
from reports.queries.silence import silences
from reports.queries.subscribers import count_total
from reports.timeline import timeline

ROWS_PER_PAGE = 100
FIGURES = {**HEADLINES, "outages": "Periods without service"}


@staff_page(
    "service-records/",
    "service_records",
    permission="reports.view_annualreport",
    label="Service records",
    section="Filings",
    menu_order=30,
)
def service_records(request: HttpRequest) -> HttpResponse:
    kinds = [
        {
            "kind": kind,
            "count": count_in_words(readable(kind.model._default_manager.all(), request.user)),
            "url": reverse(f"admin:reports_{kind.model._meta.model_name}_changelist"),
            "may_import": kind.may_import(request.user),
        }
        for kind in map(get_kind, ("subscriptions", "transmissions", "outages", "channels"))
        if kind.may_view(request.user)
    ]
    licenses = list(readable(License.objects.all(), request.user))
    silent = silences(licenses)
    rows = [(license, silent.get(license.pk)) for license in licenses]
    return render_page(request, "reports/service_records.html", "Service records", kinds=kinds, licenses=rows)


def _license_and_year(request: HttpRequest, pk: int) -> tuple[License, int]:
    license = get_object_or_404(readable(License.objects.all(), request.user), pk=pk)
    try:
        year = int(request.GET.get("year", license.today().year))
    except ValueError:
        raise Http404 from None
    if year_fault(license, year):
        raise Http404
    return license, year


@staff_page("service-records/<int:pk>/", "license_airtime", permission="reports.view_annualreport")
def license_airtime(request: HttpRequest, pk: int) -> HttpResponse:
    license, year = _license_and_year(request, pk)
    station = read_station(license)
    figures = report_figures(license, year, station)
    return render_page(
        request,
        "reports/airtime.html",
        f"Service in {year}",
        record=license,
        license=license,
        figures=figures,
        timeline=timeline(station, figures),
        years=range(license.held_since.year, license.today().year + 1),
        silence=silences([license]).get(license.pk),
    )


def _page(request: HttpRequest, rows: Any, name: str) -> dict[str, Any]:
    """One of a page's tables. Each turns its pages by its own parameter."""
    page = Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get(name))
    previous, following = (f"?{urlencode(request.GET.dict() | {name: page.number + step})}" for step in (-1, 1))
    return {"rows": page, "previous": page.has_previous() and previous, "next": page.has_next() and following}


def _subscriber_rows(request: HttpRequest, license: License, year: int, channel: str) -> dict[str, Any]:
    rows = subscriptions_in(license, year)
    rows = rows.filter(channel__in=[channel, ALL_CHANNELS]) if channel else rows
    shown = rows.order_by("subscriber_id", "channel", "started_on")
    page = _page(request, shown, "page") if may_view(request.user, Subscription) else None
    return {"total": f"{count_total(rows):,}", "subscriptions": page}


def _period(station: Station, span: Span, **more: Any) -> dict[str, Any]:
    return {"start": span[0], "end": span[1] if span[1] < station.now else None, "hours": hours([span]), **more}


def _time_rows(request: HttpRequest, license: License, year: int, channel: str, figure: str) -> dict[str, Any]:
    station, window = read_station(license), calendar_year(year, license.time_zone)
    airtime = station.channels.get(channel, SILENT) if channel else station.airtime
    sent, down = (rows_during(model.objects.all(), station, window) for model in (Transmission, Outage))
    if channel:
        sent, down = sent.filter(channel=channel), down.filter(channel__in=[channel, ALL_CHANNELS])
    if figure == "outages":
        spans = airtime.long_outages(window)
    elif figure == "local_broadcast_hours":
        spans, sent = clip(airtime.local, window), sent.filter(local_broadcast=True)
    else:
        spans = clip(airtime.on_air, window)
    operating = operating_spans(station.logs)
    stops = [
        _period(station, stop, site=site)
        for site, log in station.logs.items()
        for stop in clip(clip(stopped_spans(operating[site.pk]), log.held), (-inf, station.now))
        if overlaps(stop, window)
    ]
    sources = {
        name: _page(request, rows.select_related("site").order_by("started_at", "pk"), name)
        for name, rows in [("transmissions", sent), ("outages", down)]
        if may_view(request.user, rows.model)
    }
    return {
        "total": len(spans) if figure == "outages" else f"{hours(spans):,.2f}",
        "periods": _page(request, [_period(station, span) for span in spans], "page"),
        "stops": stops,
        **sources,
    }


@staff_page("service-records/<int:pk>/rows/", "figure_rows", permission="reports.view_annualreport")
def figure_rows(request: HttpRequest, pk: int) -> HttpResponse:
    license, year = _license_and_year(request, pk)
    figure, channel = request.GET.get("figure", "subscribers"), request.GET.get("channel", ALL_CHANNELS)
    if figure not in FIGURES or "\0" in channel:
        raise Http404
    if figure == "subscribers":
        context = _subscriber_rows(request, license, year, channel)
    else:
        context = _time_rows(request, license, year, channel, figure)
    title = f"{FIGURES[figure]} in {year}, {f'channel {channel}' if channel else 'whole station'}"
    return render_page(
        request, "reports/figure_rows.html", title, record=license, figure=figure, label=FIGURES[figure], **context
    )
