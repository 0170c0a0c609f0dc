"""The study's check of point-to-point incumbents (§101.105(c)(2), §101.1409)."""

import hashlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet

from mvdds_ops.radio.geometry import geodesic
from mvdds_ops.radio.point_to_point import Interference, Link, interference
from mvdds_ops.words import counted
from stations.engine.checks import ATTENTION, FAIL, INCOMPLETE, PASS, Check, floored
from stations.engine.inputs import SiteSpec
from stations.engine.scene import Scene
from stations.models.consents import IncumbentAgreement
from stations.models.incumbents import Incumbent, IncumbentList
from stations.models.sites import Site
from stations.queries.consents import incumbent_agreements_of
from stations.queries.extensions import Extra

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

# A 90 dB ratio can be missed far past the horizon when a link points at the site.
PROTECTED_WITHIN_KM = 400
LISTED_WITHIN_KM = 100
# The band, and one widest incumbent channel on either side of it.
FREQUENCIES_MHZ = (12_180, 12_720)
RULE = "§101.105(c)(2), §101.1409"
_MOST_DETAILS = 20
_LINK_FIELDS = [field.name for field in fields(Link)]


@dataclass(frozen=True)
class _Agreed(Interference):
    agreement: IncumbentAgreement

    @property
    def required_db(self) -> float:
        return min(super().required_db, self.agreement.agreed_ci_db)


def agreements_signed(site: Site, as_of: date) -> list[IncumbentAgreement]:
    """Newest first. For each link, the newest counts."""
    return list(incumbent_agreements_of(site).filter(signed_on__lte=as_of))


def _around(latitude: float, longitude: float) -> QuerySet[Incumbent]:
    near = Incumbent.objects.around(latitude, longitude, PROTECTED_WITHIN_KM * 1000)
    return near.filter(frequency_mhz__range=FREQUENCIES_MHZ)


def incumbents_digest(site: Site) -> str:
    rows = _around(site.latitude, site.longitude).values_list(
        "call_sign", "path_number", "public_safety", *_LINK_FIELDS
    )
    return hashlib.sha256(repr([IncumbentList.objects.exists(), list(rows)]).encode()).hexdigest()


def _study(incumbent: Incumbent, scene: Scene) -> Interference:
    """Terrain is read only for a link that needs its help, since the paths are long."""
    site = scene.site
    link = Link(**{name: getattr(incumbent, name) for name in _LINK_FIELDS})
    band_mhz = site.lowest_frequency_mhz, site.highest_frequency_mhz
    source = site.latitude, site.longitude, scene.station.ground_m, site.antennas, band_mhz
    found = interference(link, *source, None)
    return interference(link, *source, scene.terrain) if scene.terrain and (found.margin_db or 0) < 0 else found


def _protected_line(incumbent: Incumbent, found: Interference) -> str:
    start = f"{incumbent} (public safety, {found.distance_m / 1000:.1f} km)"
    if found.ci_db is None:
        return f"{start}: its own signal level is unknown."
    basis = f"for {'the same' if found.co_channel else 'an adjacent'} channel"
    if isinstance(found, _Agreed) and found.required_db == found.agreement.agreed_ci_db:
        basis = f"as agreed on {found.agreement.signed_on}"
    return (
        f"{start}: {floored(found.ci_db, 1):.1f} dB against {found.required_db:g} dB {basis}, counting "
        f"{found.suppression_db:.0f} dB of antenna suppression and {found.shielding_db:.1f} dB of shielding."
    )


def incumbents_check(spec: SiteSpec, terrain: "Terrain | None", agreements: Sequence[IncumbentAgreement] = ()) -> Check:
    agreed = {agreement.incumbent_id: agreement for agreement in reversed(agreements)}
    scene, protected, listed = Scene(spec, terrain), [], []
    for incumbent in _around(spec.latitude, spec.longitude):
        km = float(geodesic(spec.latitude, spec.longitude, incumbent.latitude, incumbent.longitude)[1]) / 1000
        if incumbent.public_safety and km <= PROTECTED_WITHIN_KM:
            found = _study(incumbent, scene)
            if incumbent.pk in agreed:
                found = _Agreed(**asdict(found), agreement=agreed[incumbent.pk])
            protected.append((incumbent, found))
        elif km <= LISTED_WITHIN_KM:
            listed.append((km, f"{incumbent} ({km:.1f} km): not public safety, so not entitled to protection."))
    protected.sort(key=lambda pair: pair[1].margin_db or 0)
    lines = [*(_protected_line(*pair) for pair in protected), *(line for _, line in sorted(listed))]
    if len(lines) > _MOST_DETAILS:
        lines[_MOST_DETAILS:] = [f"And {len(lines) - _MOST_DETAILS:,} more."]
    known = [found for _, found in protected if found.margin_db is not None]
    status, summary, remedy = _finding(len(protected), known)
    worst = known[0] if known else None
    return Check(
        "incumbents",
        "Public-safety point-to-point links",
        status,
        RULE,
        summary,
        value=worst.ci_db if worst else None,
        limit=worst.required_db if worst else None,
        unit="dB",
        margin=worst.margin_db if worst else None,
        margin_unit="dB",
        remedy=remedy,
        details=tuple(lines),
    )


def _finding(protected: int, known: list[Interference]) -> tuple[str, str, str]:
    """Status, summary and remedy."""
    if short := sum((found.margin_db or 0) < 0 for found in known):
        return (
            FAIL,
            f"The carrier-to-interference ratio is too low at {counted(short, 'public-safety receiver')}.",
            "Lower the EIRP, turn the antenna away, keep the site's frequencies clear of the link's, or agree on a "
            "lower ratio with its licensee. Terrain along the path, and the receiver's height, may earn shielding.",
        )
    if unknown := protected - len(known):
        return (
            INCOMPLETE,
            f"The wanted signal is unknown at {counted(unknown, 'public-safety receiver')}.",
            "Record each one's transmitter position and EIRP, or its received level and antenna gain.",
        )
    found = f"No public-safety receiver is on record within {PROTECTED_WITHIN_KM} km."
    if protected:
        found = f"The carrier-to-interference ratio is met at {counted(protected, 'public-safety receiver')}."
    if complete := IncumbentList.objects.first():
        return PASS, f"{found} The list was complete on {complete.listed_on}.", ""
    return (
        ATTENTION,
        f"{found} The list of incumbents is not known to be complete.",
        "Import the FCC's complete microwave file and record the list as complete, or search its records for "
        "public-safety links near this site.",
    )


def agreement_inputs(site: Site, as_of: date) -> list[Any]:
    return [
        [each.pk, each.incumbent_id, each.signed_on, each.agreed_ci_db, each.document.sha256]
        for each in agreements_signed(site, as_of)
    ]


def study_incumbents(site: Site, as_of: date, spec: SiteSpec, terrain: Any) -> Extra:
    return Extra(checks=[incumbents_check(spec, terrain, agreements_signed(site, as_of))])
