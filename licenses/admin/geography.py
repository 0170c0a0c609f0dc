from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import capfirst

from licenses.models.borders import BorderFile
from licenses.models.counties import County
from licenses.models.licenses import License
from licenses.queries.area import outline_feature
from mvdds_ops.core.access import readable
from mvdds_ops.core.admin.base import ReadOnlyAdmin, RecordAdmin
from mvdds_ops.core.offers import Panel, offer


@admin.register(County)
class CountyAdmin(ReadOnlyAdmin):
    section = "Reference"
    menu_order = 60
    empty_help = "The counties are loaded when the product first starts."
    list_display = ["name", "state", "fips", "people", "land", "population_source"]
    list_filter = ["state"]
    search_fields = ["name", "=state", "=fips"]
    fields = ["name", "state", "fips", "people", "population_source", "land", "outline"]

    @admin.display(description="population", ordering="population")
    def people(self, county: County) -> str:
        return f"{county.population:,}"

    def outline(self, county: County) -> str:
        from mvdds_ops.atlas.counties import OUTLINE_SOURCE

        return capfirst(county.outline_source) or f"{OUTLINE_SOURCE} (built in)"

    @admin.display(description="land area", ordering="land_km2")
    def land(self, county: County) -> str:
        return f"{county.land_km2:,.0f} km²"


@admin.register(BorderFile)
class BorderFileAdmin(RecordAdmin):
    section = "Reference"
    menu_order = 70
    empty_help = (
        "Studies use a built-in line, mostly within 350 m of the border. Add the official line where a site is too "
        "close to call."
    )
    list_display = ["__str__", "countries"]


def _county_panel(request: HttpRequest, county: County) -> dict[str, Any]:
    holders = License.objects.filter(holdings__county=county, holdings__ends_on=None)
    return {"layers": outline_feature([county.fips]), "licenses": readable(holders, request.user)}


offer(County, Panel("licenses/county_panel.html", _county_panel))
