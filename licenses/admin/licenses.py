from typing import Any

from django.contrib import admin
from django.db.models import Count, Sum
from django.http import HttpRequest

from licenses.actions.area import set_counties
from licenses.actions.terms import grant_renewal
from licenses.forms.counties import AreaForm
from licenses.forms.licenses import LicenseForm, NewLicenseForm, RenewalGrantForm
from licenses.models.counties import CountyHolding
from licenses.models.licenses import License
from licenses.queries.area import area_geojson, counties_of
from licenses.queries.showings import DATES
from licenses.queries.standing import Standing, standing, standings
from mvdds_ops.core.access import readable
from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines, open_findings
from mvdds_ops.core.offers import Action, Panel, offer
from mvdds_ops.core.templatetags.ui import badge

DETAILS = ["call_sign", "licensee", "market_code", "market_name", "time_zone"]
TERM = ["granted_on", "expires_on", "tracked_from"]
AUCTION = ["gross_bid_usd", "bidding_credit_percent", "treasury_rate_percent"]
SHOWN = 5
AREA = ["counties", "county_file", "county_market"]


def standing_badge(now: Standing) -> str:
    return badge(now.tone, now.label)


@admin.register(License)
class LicenseAdmin(RecordAdmin):
    section = "Licenses"
    menu_order = 10
    empty_help = "Add a license with its counties, or import a list of them. Every site belongs to one."
    list_display = ["call_sign", "market", "licensee", "county_count", "population", "status", "expiry"]
    list_select_related = ["licensee"]
    search_fields = ["call_sign", "market_name", "market_code", "licensee__name"]
    form = LicenseForm

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        rows, now = listing.result_list, standings(listing.result_list)
        held = CountyHolding.objects.on(None).filter(license__in=list(now)).order_by().values_list("license")
        totals = {pk: figures for pk, *figures in held.annotate(Count("pk"), Sum("county__population"))}
        for row in rows:
            row.listed_standing = now[row.pk]
            row.listed_counties, row.listed_people = totals.get(row.pk, (0, 0))
        return listing

    def get_fieldsets(self, request: HttpRequest, obj: License | None = None) -> Any:
        folded = {} if obj else {"classes": ["collapse"]}
        return [
            ("Details", {"fields": DETAILS}),
            *([] if obj else [("Licensed area", {"fields": AREA})]),
            ("Term", {"fields": TERM}),
            ("Auction, needed only for a partition or sale", {"fields": AUCTION, **folded}),
            ("Other details", {"fields": ["regulatory_status", "internet_since", "notes"], **folded}),
        ]

    def get_form(self, request: HttpRequest, obj: License | None = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **{**kwargs, "form": LicenseForm if obj else NewLicenseForm})

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if not change:
            set_counties(form.instance, user=request.user, counties=form.cleaned_data["counties"])

    @admin.display(ordering="market_code")
    def market(self, license: License) -> str:
        return f"{license.market_code} {license.market_name}"

    @admin.display(description="counties")
    def county_count(self, license: Any) -> int:
        return license.listed_counties

    def population(self, license: Any) -> str:
        return f"{license.listed_people:,}"

    def status(self, license: Any) -> str:
        return standing_badge(license.listed_standing)

    @admin.display(description="expires on", ordering="expires_on")
    def expiry(self, license: Any) -> Any:
        return license.listed_standing.term.expires_on


def _summary(request: HttpRequest, license: License) -> dict[str, Any]:
    scope, now = Scope(request.user, license_id=license.pk), standing(license)
    findings = [each for each in open_findings(scope) if each.license == license]
    dates = [each for each in open_deadlines(scope) if each.license == license and not each.milestone]
    # What is urgent or overdue comes before what is only next.
    steps: list[Any] = [*(each for each in findings if each.urgent), *dates, *findings]
    # The page opens with the lapses, so none is the next step as well.
    lapsed = {lapse.kind for lapse in now.lapses}
    return {
        "standing": now,
        "standing_badge": standing_badge(now),
        "step": next((each for each in steps if each.kind not in lapsed), None),
        "findings": findings,
        "dates": dates[:SHOWN],
        "counties": counties_of(license).aggregate(count=Count("pk"), people=Sum("population")),
        "layers": area_geojson(license),
    }


def _term_panel(request: HttpRequest, license: License) -> dict[str, Any]:
    now = standing(license)
    return {
        "standing": now,
        "standing_badge": standing_badge(now),
        "excused": [
            (DATES[kind][0], due_on)
            for kind, due_on in now.term.construction_dates.items()
            if kind not in [each.kind for each in now.showings]
        ],
        "filings": readable(license.term_filings.all(), request.user),
        "orders": readable(license.orders.all(), request.user),
        "parent": readable(License.objects.filter(pk=license.parent_id or 0), request.user).first(),
    }


def _area_panel(request: HttpRequest, license: License) -> dict[str, Any]:
    counties = list(counties_of(license))
    return {
        "counties": counties,
        "population": sum(county.population for county in counties),
        "area_km2": sum(county.area_km2 for county in counties),
        "sources": sorted({county.population_source for county in counties}),
        "layers": area_geojson(license),
        "partitions": readable(license.partitions.select_related("assignee", "license"), request.user),
    }


offer(
    License,
    Panel("licenses/summary.html", _summary, order=1),
    Panel("licenses/term_panel.html", _term_panel, order=5, tab="Term and orders"),
    Panel("licenses/area_panel.html", _area_panel, order=10, tab="Area"),
    Action(
        "set-counties",
        "Change the counties",
        set_counties,
        AreaForm,
        help="This corrects the record for all dates. To sell counties, partition the license instead.",
        done="The area was saved.",
        offered=lambda license: not license.partitioned_on,
    ),
    Action(
        "grant-renewal",
        "Record the renewal's grant",
        grant_renewal,
        RenewalGrantForm,
        done="The next term has started.",
        offered=lambda license: standing(license).renewal_filed_on is not None,
    ),
)
