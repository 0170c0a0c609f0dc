"""The map in a study's PDF."""

from typing import Any

import numpy as np

from mvdds_ops.atlas.print_map import PrintMap
from mvdds_ops.radio.geometry import destination
from mvdds_ops.radio.transmit import Antenna, Sector
from mvdds_ops.rules.levels import PFD_DISTANCE
from stations.engine import ngso
from stations.engine.contour import contour_polygon, contour_ring
from stations.engine.inputs import SiteSpec
from stations.engine.receiver_results import EXCEEDS, NOT_OF_RECORD, OK, WAIVED, ReceiverResults

MOST_POINTS_OF_A_KIND = 20_000
_SLIM_MARGIN_DB = 3
_WIDEST_M = 60_000
_NGSO_MARKS = {
    ngso.NOT_QUALIFYING: ("1", "#666666"),
    ngso.CLEAR: ("+", "#1f5fbf"),
    ngso.AGREED: ("v", "#8fb8f0"),
    ngso.TOO_CLOSE: ("P", "#b01818"),
}


def _beam(site: SiteSpec, antenna: Antenna, length_m: float) -> list[tuple[float, float]]:
    """A wedge as wide as a sector's beam, or a line along any other antenna's azimuth."""
    half_deg = antenna.pattern.beamwidth_az_deg / 2 if isinstance(antenna.pattern, Sector) else 0
    azimuth_deg = antenna.azimuth_deg + np.linspace(-half_deg, half_deg, 30)
    latitude, longitude = destination(site.latitude, site.longitude, azimuth_deg, length_m)
    middle = site.longitude, site.latitude
    return [middle, *zip(longitude.tolist(), latitude.tolist(), strict=True), middle]


def _draw_dishes(chart: PrintMap, results: ReceiverResults, scale: float) -> bool:
    """Returns whether any were left off."""
    slim, thinned = results.margin_db < _SLIM_MARGIN_DB, False
    kinds = [
        ("Dish not of record", results.status == NOT_OF_RECORD, "_", "#8a8a8a", 6),
        (f"Dish, margin of {_SLIM_MARGIN_DB} dB or more", (results.status == OK) & ~slim, "o", "#3f8a63", 2.5),
        (f"Dish, margin under {_SLIM_MARGIN_DB} dB", (results.status == OK) & slim, "s", "#c98a00", 4),
        ("Dish with a waiver", results.status == WAIVED, "D", "#51378c", 9),
        ("Dish over the limit", results.status == EXCEEDS, "x", "#b01818", 10),
    ]
    for label, members, marker, color, size in kinds:
        if len(rows := np.flatnonzero(members)):
            thinned |= len(rows) > MOST_POINTS_OF_A_KIND
            rows = rows[:: -(-len(rows) // MOST_POINTS_OF_A_KIND)]
            chart.points(
                results.latitude[rows],
                results.longitude[rows],
                label=label,
                marker=marker,
                color=color,
                size=size * scale,
            )
            chart.axes.lines[-1].set_zorder(3)  # under the rings and the contour, which a dense survey would hide
    return thinned


def _draw_ngso(chart: PrintMap, listed: list[dict[str, Any]]) -> None:
    for status, (marker, color) in _NGSO_MARKS.items():
        if rows := [row for row in listed if row["status"] == status]:
            latitude, longitude = ([row[name] for row in rows] for name in ("latitude", "longitude"))
            label = f"NGSO receiver: {ngso.STATUS_LABELS[status].lower()}"
            chart.points(latitude, longitude, label=label, marker=marker, color=color, size=40)


def close_up_radius_m(summary: dict[str, Any]) -> float:
    """Enough to show the contour and the worst dishes that are over the limit."""
    over_m = [row["distance_m"] for row in summary["worst_receivers"] if row["status"] in ("exceeds", "waived")]
    return min(max(300, *summary["contour_m"], *over_m), _WIDEST_M)


def map_png(summary: dict[str, Any], results: ReceiverResults, *, close_up: bool = False) -> tuple[bytes, str]:
    """The picture and its caption."""
    site, contour_m = SiteSpec.from_json(summary["site"]), summary["contour_m"]
    place, radius_m = (site.latitude, site.longitude), close_up_radius_m(summary)
    rings = {"PFD": (PFD_DISTANCE.value, ":"), "NGSO spacing": (summary["checks"]["ngso_spacing"]["limit"], "--")}
    if not close_up:
        radius_m = max(radius_m, *(1000 * distance_km for distance_km, _ in rings.values()))
    chart = PrintMap.around(*place, radius_m, size_in=(7.0, 4.6 if close_up else 5.6))
    chart.area(contour_polygon(*place, contour_m), label="EPFD contour", fill="#fbe9e6", edge="#b01818", width=0.7)
    chart.line(contour_ring(*place, contour_m), color="#5c0a0a", width=0.7)
    thinned = _draw_dishes(chart, results, 2.0 if close_up else 1.0)
    caption = "Inside the EPFD contour, a dish with the assumed height and satellites may exceed the limit."
    caption += " A sample of the dishes is drawn." if thinned else ""
    for number, antenna in enumerate(each for each in site.antennas if each.pattern.has_azimuth):
        chart.line(_beam(site, antenna, radius_m * 0.6), label="" if number else "Beam", color="#1f3a56", width=0.9)
    if close_up:
        for row in summary["worst_receivers"][:1]:
            chart.points([row["latitude"]], [row["longitude"]], "Worst dish", "o", "white", 30, [row["id"][:30]])
    else:
        for name, (distance_km, style) in rings.items():
            chart.line(
                contour_ring(*place, [distance_km * 1000] * 360), f"{distance_km:g} km ({name})", style, width=0.9
            )
        _draw_ngso(chart, summary["ngso_receivers"])
        peak = summary["pfd_peak"]
        chart.points([peak["latitude"]], [peak["longitude"]], label="Highest PFD", marker="*", color="white", size=70)
        caption += " NGSO receivers are withheld from this copy (§25.139(a))." if summary.get("ngso_withheld") else ""
    chart.points(
        [site.latitude], [site.longitude], label="Site", marker="^", color="black", size=55, names=[site.name[:40]]
    )
    return chart.png(), caption
