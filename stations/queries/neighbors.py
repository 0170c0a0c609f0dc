"""The duty to coordinate with the licensees of the areas that a site can see into (§101.1421(c))."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from django.db.models import Q, QuerySet

from licenses.models.counties import CountyHolding
from licenses.models.licenses import License
from licenses.queries.partition_parts import Division
from licenses.queries.standing import standings
from mvdds_ops.errors import Refused
from mvdds_ops.radio.lattice import Box
from mvdds_ops.words import counted
from stations.engine.checks import ATTENTION, PASS, Check
from stations.engine.inputs import SiteSpec
from stations.models.coordination import CoordinationAgreement, SiteView
from stations.models.sites import Site
from stations.queries.as_built import built_specs, differences
from stations.queries.extensions import Extra
from stations.queries.specs import site_spec
from stations.queries.terrain import terrain_around, terrain_fingerprint

if TYPE_CHECKING:
    from mvdds_ops.radio.sight import Sighting
    from mvdds_ops.radio.terrain import Terrain

RULE = "§101.1421(c)"


@dataclass(frozen=True)
class Duty:
    """A county of someone else's that the site can see into, or, if not `certain`, may: terrain is missing."""

    fips: str
    county: str
    distance_km: float
    certain: bool
    agreement: CoordinationAgreement | None


class Lookout(NamedTuple):
    place: tuple[float, float]
    ground_m: float | None
    height_m: float


def _lookouts(site: Site, spec: SiteSpec) -> list[Lookout]:
    """The view is optical, so it is from the highest antenna: as designed, and as built where that differs."""
    found = (
        Lookout(
            (float(each.latitude), float(each.longitude)),
            None if each.ground_elevation_m is None else float(each.ground_elevation_m),
            float(max(antenna.height_agl_m for antenna in each.antennas)),
        )
        for each in (spec, *built_specs(spec, differences(site)))
    )
    return list(dict.fromkeys(found))


def _view_digest(lookouts: list[Lookout]) -> str:
    inputs = [value for lookout in lookouts for value in (*lookout, terrain_fingerprint(*lookout.place))]
    return hashlib.sha256(repr(inputs).encode()).hexdigest()


def stored_view(site: Site, spec: SiteSpec) -> SiteView | None:
    """The view that a study left, if it is still that of `spec` on the stored terrain."""
    return SiteView.objects.filter(site=site.pk, inputs_sha256=_view_digest(_lookouts(site, spec))).first()


def _seen_from(lookout: Lookout, terrain: "Terrain | None") -> dict[str, "Sighting"]:
    from mvdds_ops.atlas.counties import counties_near
    from mvdds_ops.radio.sight import LEAST_REACH_M, MOST_REACH_M, sightings

    mapped_m = float(terrain.elevations_m(*lookout.place)) if terrain else np.nan
    # The higher of the two, since an elevation given too low would hide everything.
    top_m = float(np.fmax(mapped_m, np.nan if lookout.ground_m is None else lookout.ground_m) + lookout.height_m)
    box = Box.around(*lookout.place, MOST_REACH_M if terrain else LEAST_REACH_M)
    areas = {county.fips: county.outline for county in counties_near(box.west, box.south, box.east, box.north)}
    return sightings(None if np.isnan(top_m) else terrain, *lookout.place, top_m, areas)


def compute_view(site: Site, spec: SiteSpec, terrain: "Terrain | None") -> SiteView:
    """An unsaved row, with every county that is in sight in any direction from any lookout."""
    lookouts = _lookouts(site, spec)
    digest = _view_digest(lookouts)
    counties: dict[str, list[int]] = {}
    for lookout in lookouts:
        for fips, sighting in _seen_from(lookout, terrain).items():
            distance_m, certain = counties.get(fips, (np.inf, False))
            counties[fips] = [round(min(distance_m, sighting.distance_m)), bool(certain or sighting.certain)]
    return SiteView(site_id=site.pk, counties=counties, inputs_sha256=digest)


def current_view(site: Site) -> SiteView:
    spec = site_spec(site)
    return stored_view(site, spec) or compute_view(site, spec, terrain_around(site.latitude, site.longitude))


def own_counties(site: Site, as_of: date) -> list[str]:
    """Those of every license that the site's licensee holds: nobody coordinates with themselves."""
    held = CountyHolding.objects.on(as_of).filter(license__licensee=site.license.licensee_id)
    others = License.objects.filter(licensee=site.license.licensee_id).exclude(pk=site.license_id)
    in_force = [pk for pk, found in standings(others, as_of).items() if not found.reasons]
    return sorted(held.filter(license__in=[site.license_id, *in_force]).values_list("county", flat=True))


def agreements_in_force(site: Site, as_of: date) -> list[CoordinationAgreement]:
    """Those that cover the site on that day, longest lasting first."""
    from mvdds_ops.atlas.counties import nearest_county

    rows = CoordinationAgreement.objects.filter(
        Q(expires_on=None) | Q(expires_on__gte=as_of), license=site.license_id, signed_on__lte=as_of
    )
    found = sorted(rows.prefetch_related("counties", "own_counties"), key=lambda row: row.expires_on or date.max)[::-1]
    if not any(row.own_counties.all() for row in found):
        return found
    held = site.license.county_codes(as_of)
    home = nearest_county([site.latitude], [site.longitude], held)[0] if held else None
    return [
        row for row in found if home in [county.pk for county in row.own_counties.all()] or not row.own_counties.all()
    ]


def duties_of(site: Site, view: SiteView, as_of: date) -> list[Duty]:
    """Nearest first."""
    from mvdds_ops.atlas.counties import county

    own = set(own_counties(site, as_of))
    met: dict[str, CoordinationAgreement] = {}
    for agreement in agreements_in_force(site, as_of):
        for covered in agreement.counties.all():
            met.setdefault(covered.pk, agreement)
    duties = [
        Duty(fips, county(fips).label, distance_m / 1000, certain, met.get(fips))
        for fips, (distance_m, certain) in view.counties.items()
        if fips not in own
    ]
    return sorted(duties, key=lambda duty: (duty.distance_km, duty.fips))


def _named(duties: list[Duty]) -> str:
    more = f" and {len(duties) - 3} more" if len(duties) > 3 else ""
    return "; ".join(duty.county for duty in duties[:3]) + more


def _open_duties(duties: list[Duty]) -> list[str]:
    seen = [duty for duty in duties if duty.certain and not duty.agreement]
    doubtful = [duty for duty in duties if not duty.certain and not duty.agreement]
    return [
        f"{opening} {counted(len(found), 'county', 'counties')} outside the licensee's area with no coordination "
        f"agreement: {_named(found)}."
        for opening, found in [
            ("The site has line of sight into", seen),
            ("For lack of terrain, line of sight cannot be ruled out into", doubtful),
        ]
        if found
    ]


def unmet_coordination(site: Site, as_of: date) -> list[str]:
    """Empty if every duty to coordinate is met on that day."""
    try:
        return _open_duties(duties_of(site, current_view(site), as_of))
    except Refused as refusal:
        return refusal.reasons


def coordination_check(duties: list[Duty]) -> Check:
    unmet = _open_duties(duties)
    if not duties:
        summary = "No other licensee's area is in sight."
    else:
        summary = " ".join(unmet) or "Agreements cover every county outside the licensee's area that may be in sight."
    parties = dict.fromkeys(duty.agreement for duty in duties if duty.agreement)
    remedy = "Record a coordination agreement with the licensee of each before the site goes on the air."
    if any(not duty.certain and not duty.agreement for duty in duties):
        remedy += " Terrain for 100 km or more around the site may show that some are hidden."
    return Check(
        "coordination",
        "Coordination with neighboring licensees",
        ATTENTION if unmet else PASS,
        RULE,
        summary,
        value=duties[0].distance_km if duties else None,
        unit="km",
        remedy=remedy if unmet else "",
        details=tuple(
            f"{agreement}, signed {agreement.signed_on}: {_named([d for d in duties if d.agreement == agreement])}."
            for agreement in parties
        ),
    )


def agreements_conveyed(license: License, counties: Iterable[str], on: date) -> QuerySet[CoordinationAgreement]:
    """The unexpired agreements that cover sites in any of these counties of the license."""
    rows = CoordinationAgreement.objects.filter(Q(expires_on=None) | Q(expires_on__gte=on), license=license)
    return rows.filter(Q(own_counties=None) | Q(own_counties__in=list(counties))).distinct()


def coordination_inputs(site: Site, as_of: date) -> dict[str, Any]:
    agreements = agreements_in_force(site, as_of)
    return {
        "own counties": " ".join(own_counties(site, as_of)),
        "agreed counties": " ".join(sorted({county.pk for row in agreements for county in row.counties.all()})),
    }


def study_coordination(site: Site, as_of: date, spec: SiteSpec, terrain: Any) -> Extra:
    view = stored_view(site, spec) or compute_view(site, spec, terrain)
    check = coordination_check(duties_of(site, view, as_of))
    return Extra(checks=[check], store=lambda study: view.save())


def conveyed_list(division: Division) -> list[tuple[str, date, date | None, str]]:
    agreements = agreements_conveyed(division.license, division.counties, division.on)
    return [
        (row.counterparty, row.signed_on, row.expires_on, "; ".join(map(str, row.counties.all())))
        for row in agreements.prefetch_related("counties")
    ]
