"""The ground along one path, and its plot."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mvdds_ops.figures import png_of
from mvdds_ops.radio.geometry import Floats, destination, geodesic
from mvdds_ops.radio.haat import sample_spacing_m
from mvdds_ops.radio.lattice import EARTH_RADIUS_M
from mvdds_ops.radio.shielding import DEFAULT_MODEL, ShieldingModel, diffraction_parameter, shielding_db
from mvdds_ops.radio.terrain import Terrain, unknown_spans_km

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 50_000


@dataclass(frozen=True, eq=False)
class PathProfile:
    """Heights are above sea level. Shielding and line of sight are None if any of the ground is unknown."""

    distance_m: Floats
    ground_m: Floats
    antenna_amsl_m: float
    receiver_amsl_m: float
    shielding_db: float | None
    line_of_sight: bool | None
    model: ShieldingModel

    @property
    def unknown_spans_km(self) -> list[tuple[float, float]]:
        return unknown_spans_km(self.distance_m, self.ground_m)

    @property
    def ray_m(self) -> Floats:
        """The direct ray's height above sea level, which sags by the Earth's bulge."""
        x, length_m = self.distance_m, self.distance_m[-1]
        bulge_m = x * (length_m - x) / (2 * self.model.k_factor * EARTH_RADIUS_M)
        return np.linspace(self.antenna_amsl_m, self.receiver_amsl_m, len(x)) - bulge_m

    @property
    def summary(self) -> str:
        path = f"{self.distance_m[-1] / 1000:.2f} km path"
        if self.shielding_db is None:
            spans = " and ".join(f"from {start:.1f} to {end:.1f} km" for start, end in self.unknown_spans_km[:3])
            return f"The terrain on this {path} is unknown {spans or 'in places'}, so no shielding is credited."
        state = "has line of sight" if self.line_of_sight else "is blocked by terrain"
        capped = ", the most allowed" if self.shielding_db >= self.model.cap_db else ""
        return f"This {path} {state}; {self.shielding_db:.1f} dB of shielding is credited{capped}."


def path_profile(
    terrain: Terrain,
    latitude_deg: float,
    longitude_deg: float,
    antenna_amsl_m: float,
    to_latitude_deg: float,
    to_longitude_deg: float,
    to_amsl_m: float,
    model: ShieldingModel = DEFAULT_MODEL,
) -> PathProfile:
    azimuth, length_m = geodesic(latitude_deg, longitude_deg, to_latitude_deg, to_longitude_deg)
    points = min(math.ceil(length_m / sample_spacing_m(terrain, latitude_deg)) + 2, _MOST_POINTS)
    distance_m = np.linspace(0, length_m, points)
    ground_m = terrain.elevations_m(*destination(latitude_deg, longitude_deg, azimuth, distance_m))
    path = (terrain, latitude_deg, longitude_deg, antenna_amsl_m, to_latitude_deg, to_longitude_deg, to_amsl_m)
    loss_db = float(shielding_db(*path, model))
    if math.isnan(loss_db):
        return PathProfile(distance_m, ground_m, antenna_amsl_m, to_amsl_m, None, None, model)
    clear = bool(diffraction_parameter(*path, replace(model, model_error_m=0)) <= 0)
    return PathProfile(distance_m, ground_m, antenna_amsl_m, to_amsl_m, loss_db, clear, model)


def profile_figure(profile: PathProfile, title: str = "") -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.4), layout="constrained")
    axes = figure.subplots()
    km, ground_m, ray_m = profile.distance_m / 1000, profile.ground_m, profile.ray_m
    low, high = np.nanmin([ground_m, ray_m]), np.nanmax([ground_m, ray_m])
    margin = max(high - low, 20) * 0.12
    axes.fill_between(km, low - margin, ground_m, facecolor="#d9d2c0", edgecolor="#6b6250", label="Ground")
    axes.plot(km, ray_m, color="#1f5c99", label="Direct ray, with the Earth's curvature")
    for index, (start, end) in enumerate(profile.unknown_spans_km):
        label = None if index else "Terrain unknown"
        axes.axvspan(start, end, facecolor="none", edgecolor="#999999", hatch="//", label=label)
    for end, marker, name in ((0, "^", "Antenna"), (-1, "o", "Receiver")):
        axes.plot([km[end]] * 2, [ground_m[end], ray_m[end]], color="#222222")
        axes.plot(km[end], ray_m[end], marker, color="#222222", label=name)
    axes.set(xlabel="Distance from the site (km)", ylabel="Height above sea level (m)")
    axes.set_ylim(low - margin, high + margin)
    axes.margins(x=0.015)
    axes.set_title("\n".join(filter(None, [title, profile.summary])), loc="left", fontsize=10, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#dddddd", linewidth=0.5)
    axes.set_axisbelow(True)
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    return figure


def profile_png(profile: PathProfile, title: str = "") -> bytes:
    return png_of(profile_figure(profile, title), dpi=150)
