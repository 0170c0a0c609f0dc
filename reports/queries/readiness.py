"""The people and land that a license serves on a day (§101.1413(b)(3), (c))."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import prefetch_related_objects

from licenses.models.licenses import License
from licenses.queries.area import counties_of, outlines_of
from licenses.queries.population import homes_passed, people_in
from mvdds_ops.errors import InputError
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.modification import is_one_place
from mvdds_ops.rules.service import benchmark_sites
from reports.airtime.spans import clip
from reports.models.packages import date_fault
from reports.queries.airtime import operating_spans, read_logs, start_of
from reports.queries.holdings import sites_held_on
from reports.queries.identity import Figures
from reports.queries.silence import silences
from reports.wording import listed
from stations.models.events import SiteEvent
from stations.models.sites import Site
from stations.queries.coverage import served_area
from stations.queries.periods import statuses_on

PLANNED = (Site.Status.PROPOSED, Site.Status.NOTIFIED, Site.Status.UNDER_CONSTRUCTION)


@dataclass(frozen=True)
class Service:
    """`area` and `served` are shapely shapes in longitude and latitude. Overlaps count once, and only inside."""

    sites: list[Site]
    area: Any
    served: Any
    figures: Figures


def sites_by_status(license: License, day: date, statuses: tuple[str, ...]) -> list[Site]:
    sites = sites_held_on(license, day)
    status = statuses_on(sites, day)
    return [site for site in sites if status[site.pk] in statuses]


def _site_figures(site: Site, county: str) -> Figures:
    antennas = list(site.antennas.all())
    return {
        "name": site.name,
        "latitude": site.latitude,
        "longitude": site.longitude,
        "county": county,
        "commenced_on": site.commenced_on and site.commenced_on.isoformat(),
        "height_agl_m": max((antenna.height_agl_m for antenna in antennas), default=None),
        "eirp_dbm_per_24mhz": max((antenna.eirp_dbm_per_24mhz for antenna in antennas), default=None),
    }


def _grouped(warnings: list[str], sites: list[Site]) -> list[str]:
    """Sites' warnings, with the same words said once."""
    names = defaultdict(list)
    for warning in warnings:
        name = next((str(site) for site in sites if warning.startswith(f"{site}: ")), "")
        names[warning.removeprefix(f"{name}: ")].append(name)
    return [f"{listed(found)}: {text}".removeprefix(": ") for text, found in names.items()]


def _silent_sites(license: License, day: date, sites: list[Site]) -> list[str]:
    """The sites that sent nothing on a day. Before a license's transmission records begin, they cannot say."""
    window = start_of(day, license), start_of(add_days(day, 1), license)
    logs = read_logs(operating_spans(sites))
    if not any(start < window[1] for log in logs.values() for spans in log.sent.values() for start, _ in spans):
        return []
    commenced = {site.name: log for site in sites if (log := logs[site.pk]).commenced < window[1]}
    return [name for name, log in commenced.items() if not any(clip(log.on_air(each), window) for each in log.sent)]


def _cautions(license: License, day: date, sites: list[Site]) -> Iterator[str]:
    changed = SiteEvent.objects.filter(site__in=sites, kind=SiteEvent.Kind.MODIFIED, on__gt=day)
    if names := sorted(set(changed.values_list("site__name", flat=True))):
        yield f"Coverage is that of today's design, which was changed after {day} at: {listed(names)}."
    if sites and (silence := silences([license], day).get(license.pk)):
        yield f"The sites count as operating, but the service records show none on the air since {silence.since}."
    elif names := _silent_sites(license, day, sites):
        yield f"Counted as delivering service, but with no transmission on record on {day}: {listed(names)}."


def service_of(license: License, day: date, sites: list[Site], terrain: Any = None) -> Service:
    """What these sites serve of the license's area on that day. `terrain` takes the place of the stored tiles."""
    from mvdds_ops.atlas import counties as atlas
    from mvdds_ops.radio.shapes import area_km2, polygons_of

    if fault := date_fault(license, day):
        raise InputError(fault)
    prefetch_related_objects(sites, "antennas")
    counties = list(counties_of(license, day))
    licensed = outlines_of(county.fips for county in counties)
    outlines = licensed.shapes
    people = people_in(outlines)
    coverage = served_area(sites, terrain=terrain)
    reached = people.within(coverage.area).by_county()
    served = {fips: polygons_of(outline.intersection(coverage.area)) for fips, outline in outlines.items()}
    places = [site.latitude for site in sites], [site.longitude for site in sites]
    homes = atlas.nearest_county(*places, among=outlines) if sites and counties else [""] * len(sites)
    site_counts = Counter(homes)
    rows: list[Figures] = [
        {
            "fips": county.fips,
            "county": str(county),
            "population_total": county.population,
            "population_served": int(reached.get(county.fips, 0)),
            "area_km2_total": round(area_km2(outlines[county.fips]), 2),
            "area_km2_served": round(area_km2(served[county.fips]), 2),
            "sites": site_counts[county.fips],
        }
        for county in counties
    ]
    totals = ("population_total", "population_served", "area_km2_total", "area_km2_served")
    figures: Figures = {name: round(sum(row[name] for row in rows), 2) for name in totals}
    population = figures["population_total"]
    # Two records of one tower are one location.
    towers = sum(not any(is_one_place(site, other) for other in sites[:index]) for index, site in enumerate(sites))
    figures |= {
        "sites_operating": len(sites),
        "sites_per_million": round(towers * 1e6 / population, 4) if population else None,
        "sites_for_benchmark": max(benchmark_sites(population) - towers, 0) if population else None,
        "counties": rows,
        "sites": [
            _site_figures(site, home and atlas.county(home).label) for site, home in zip(sites, homes, strict=True)
        ],
        "population_source": people.source,
        "terrain_sources": coverage.terrain_sources,
        "homes_passed": (passed := homes_passed(coverage.area.intersection(licensed.joined))),
        "assumptions": [
            [
                "Trees and buildings",
                " ".join([*coverage.surfaces, "Elsewhere, bare earth."])
                if coverage.surfaces
                else "None: bare earth only",
            ],
            *([] if passed is None else [["Homes passed", f"{passed:,}, among the address points on record"]]),
            *(list(pair) for pair in dict.fromkeys(p for b in coverage.budgets for p in b.statement)),
        ],
        "data_warnings": [
            *([] if counties else ["The license has no counties on record, so nothing can be counted as served."]),
            *([people.warning] if counties and people.warning else []),
            *_grouped(coverage.warnings, sites),
            *_cautions(license, day, sites),
        ],
    }
    return Service(sites, licensed.joined, polygons_of(list(served.values())), figures)


def service_on(license: License, day: date, terrain: Any = None) -> Service:
    """From the sites that were operating at the end of the day. A suspended site serves nobody."""
    return service_of(license, day, sites_by_status(license, day, (Site.Status.OPERATING,)), terrain)
