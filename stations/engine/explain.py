"""One receiver's EPFD, term by term, from a kept study alone."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mvdds_ops.radio.dishes import off_axis_angles
from mvdds_ops.radio.flux import Dishes, Station, density_dbw_4khz, from_db, spreading_db, to_db
from mvdds_ops.radio.geometry import look_angles, satellite_look_angles
from mvdds_ops.rules.levels import EIRP_BANDWIDTH, FLUX_UNIT
from stations.engine.dish_levels import place
from stations.engine.inputs import SiteSpec
from stations.engine.receiver_results import STATUS_LABELS, ReceiverResults
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import Scene

if TYPE_CHECKING:
    from mvdds_ops.radio.profile import PathProfile
    from mvdds_ops.radio.terrain import Terrain


@dataclass(frozen=True)
class Term:
    label: str
    value_text: str
    note: str = ""


@dataclass(frozen=True)
class Explanation:
    """`epfd_dbw_m2_4khz` is the sum of the terms, worked afresh."""

    heading: str
    sections: list[tuple[str, list[Term]]]
    epfd_dbw_m2_4khz: float


def _db(value: float) -> str:
    return f"{round(float(value), 2) + 0.0:+.2f} dB"


class _Working:
    def __init__(self, summary: dict[str, Any], results: ReceiverResults, index: int) -> None:
        self.site = site = SiteSpec.from_json(summary["site"])
        ground_m = summary["ground"]["elevation_m"] if results.site_ground_m is None else results.site_ground_m[index]
        self.station = Station(site.latitude, site.longitude, float(ground_m), site.antennas)
        self.results, self.index, self.row = results, index, results.row(index)
        self.place = self.row["latitude"], self.row["longitude"], float(results.amsl_m[index])
        self.terrain_db = dict(zip(results.heights_agl_m, results.terrain_db[:, index].tolist(), strict=False))
        self.satellites = results.receivers.satellites_deg_west[index] or site.assumptions.satellites_deg_west
        self.dishes = Dishes([self.place[0]], [self.place[1]], [self.place[2]], site.assumptions.dish, self.satellites)
        credit = {height_m: np.nan_to_num([loss_db]) for height_m, loss_db in self.terrain_db.items()}
        self.by_satellite_db = to_db(self.dishes.received_w(self.station, credit))[:, 0]
        self.satellite = self.satellites[int(self.by_satellite_db.argmax())]
        self.building_db = float(np.nan_to_num(results.receivers.shielding_db[index]))

    def dish_terms(self) -> list[Term]:
        listed, row = self.results.receivers, self.row
        installed_on, waived_on = listed.installed_on[self.index].item(), listed.waiver_signed_on[self.index].item()
        agreed = listed.agreed_epfd_dbw_m2_4khz[self.index]
        terms = [
            Term("Position", f"{row['latitude']:.6f}, {row['longitude']:.6f}", row["address"]),
            Term(
                "Height above sea level",
                f"{self.place[2]:,.1f} m",
                "The ground is a guess" * (row["ground"] == "unknown"),
            ),
            Term("Ground distance from the site", f"{row['distance_m']:,.1f} m"),
            Term("Installed", str(installed_on or "Unknown"), row["operator"]),
        ]
        if (error_m := listed.position_error_m[self.index]) > 0:
            terms.insert(1, Term("Position error", f"{error_m:,.0f} m", "The position above is the worst within it"))
        if waived_on:
            claimed = Term("Waiver claimed", str(waived_on), "A date in the list, with no paper on record")
            terms.append(claimed if np.isnan(agreed) else Term("Waiver signed", str(waived_on), f"Up to {agreed:.2f}"))
        if self.results.site_ground_m is not None:
            note = "Of the elevations on record for the site and the dish, the worst pair is used"
            terms.append(Term("The site's ground", f"{self.station.ground_m:,.1f} m", note))
        return terms

    def _dish_gain(self, antenna_place: tuple[float, float, float]) -> tuple[float, str]:
        if self.dishes.sees_none[0]:
            return 0.0, "No satellite is above the horizon, so the dish is taken to point at the site"
        azimuth, elevation, _ = look_angles(*self.place, *antenna_place)
        phi, theta = off_axis_angles(*satellite_look_angles(*self.place, self.satellite), azimuth, elevation)
        dish = self.site.assumptions.dish
        note = f"Aimed at {self.satellite:g}° W, it sees the antenna {phi:.2f}° off its axis"
        return float(dish.relative_gain_db(phi, theta)), note + (f" (θ {theta:.1f}°)" if dish.needs_theta else "")

    def antenna_terms(self, number: int) -> tuple[list[Term], float]:
        antenna = self.site.antennas[number]
        start = self.site.latitude, self.site.longitude, self.station.ground_m + antenna.height_agl_m
        azimuth, elevation, distance_m = map(float, look_angles(*start, *self.place))
        density, gain_db = density_dbw_4khz(antenna), float(antenna.gain_toward_db(azimuth, elevation))
        spread_db, (dish_db, dish_note) = float(spreading_db(max(distance_m, 1))), self._dish_gain(start)
        loss_db, terrain_note = self.terrain_db.get(antenna.height_agl_m), "One knife edge at the Bullington point"
        if loss_db is None or np.isnan(loss_db):
            loss_db, terrain_note = 0.0, "No terrain was used" if loss_db is None else "Ground on the path is unknown"
        bandwidth_mhz = min(antenna.occupied_bandwidth_mhz, EIRP_BANDWIDTH.value)
        level = density + gain_db - spread_db + dish_db - loss_db
        return [
            Term(
                "Peak EIRP in 4 kHz",
                f"{density:.2f} dBW",
                f"{antenna.eirp_dbm_per_24mhz:g} dBm − 30 − 10 log({bandwidth_mhz:g} MHz / 4 kHz)",
            ),
            Term(
                "Antenna gain off its peak", _db(gain_db), f"Toward azimuth {azimuth:.2f}°, elevation {elevation:.2f}°"
            ),
            Term("Spreading", _db(-spread_db), f"−10 log(4πd²), with d = {distance_m:,.1f} m in a straight line"),
            Term("Dish gain off its peak", _db(dish_db), dish_note),
            Term("Terrain shielding", _db(-loss_db), terrain_note),
            Term("Level from this antenna", f"{level:.2f} {FLUX_UNIT}"),
        ], level

    def satellite_terms(self) -> list[Term]:
        terms, offset_db = [], self.site.assumptions.interference_factor_db - self.building_db
        for west, level, visible in zip(self.satellites, self.by_satellite_db, self.dishes.above_horizon, strict=True):
            azimuth, elevation = satellite_look_angles(*self.place, west)
            note = f"Azimuth {azimuth:.1f}°, elevation {elevation:.1f}°"
            value = f"{level + offset_db:.2f} {FLUX_UNIT}" if visible[0] else "Below the horizon"
            terms.append(Term(f"{west:g}° W", value, note))
        return terms


def explain(summary: dict[str, Any], results: ReceiverResults, index: int) -> Explanation:
    working = _Working(summary, results, index)
    site, row = working.site, working.row
    antennas = [working.antenna_terms(number) for number in range(len(site.antennas))]
    summed = float(to_db(sum(from_db(level) for _, level in antennas)))
    epfd = summed + site.assumptions.interference_factor_db - working.building_db
    # The other records' paths are not kept, so their share is what is left of the study's figure.
    tower_db = row["epfd_dbw_m2_4khz"] - epfd if site.same_tower else 0.0
    epfd += tower_db
    order = next((order for order in reversed(summary["orders"]) if order["limit"] == "epfd"), None)
    basis = order["citation"] if order else results.region_names[results.region[index]]
    total = [
        *([Term("Power sum of the antennas", f"{summed:.2f} {FLUX_UNIT}")] if len(antennas) > 1 else []),
        *([Term("The tower's other antennas", _db(tower_db))] if site.same_tower else []),
        Term("Interference factor I", _db(site.assumptions.interference_factor_db)),
        Term("Building shielding", _db(-working.building_db), "From the survey" if working.building_db else ""),
        Term("EPFD", f"{epfd:.2f} {FLUX_UNIT}", "The worst over the satellites"),
        Term("Limit", f"{row['limit_dbw_m2_4khz']:.2f} {FLUX_UNIT}", basis[0].upper() + basis[1:]),
        Term("Margin", _db(row["margin_db"]), STATUS_LABELS[row["status"]]),
    ]
    sections = [
        ("The dish", working.dish_terms()),
        *((site.antenna_label(number), terms) for number, (terms, _) in enumerate(antennas)),
        ("Result", total),
        ("EPFD for each satellite", working.satellite_terms()),
    ]
    return Explanation(f"Dish {row['id']}", sections, epfd)


def path_to(summary: dict[str, Any], results: ReceiverResults, index: int, terrain: "Terrain") -> "PathProfile":
    """The profile from the highest antenna, with its ends where the study put them to judge the shielding."""
    from mvdds_ops.radio.profile import path_profile

    scene, listed = Scene(SiteSpec.from_json(summary["site"]), terrain), results.receivers
    columns = ("latitude", "longitude", "height_agl_m", "ground_elevation_m")
    dish = DbsReceivers.of(**{name: getattr(listed, name)[[index]] for name in columns})
    placement = place(scene, dish)
    start = scene.site.latitude, scene.site.longitude, scene.path_ground_m + scene.station.heights_agl_m[-1]
    end = dish.latitude[0], dish.longitude[0], np.fmax(placement.amsl_m, placement.path_amsl_m)[0]
    return path_profile(terrain, *start, *end)
