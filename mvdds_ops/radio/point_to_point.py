"""The carrier-to-interference ratio (C/I) at the receiver of a point-to-point link."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mvdds_ops.radio.geometry import geodesic, look_angles, wrap_deg
from mvdds_ops.radio.link_budget import free_space_loss_db
from mvdds_ops.radio.shielding import shielding_db
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.transmit import Antenna
from mvdds_ops.rules.incumbents import (
    ADJACENT_CHANNEL_CI_DB,
    CO_CHANNEL_CI_DB,
    LOW_POWER_ADJACENT_LEVEL,
    LOW_POWER_CO_CHANNEL_LEVEL,
    LOW_POWER_FRONT_TO_BACK,
    SUPPRESSION_DB_FROM_DEG,
    WIDEST_BANDWIDTH_MHZ,
    may_be_low_power,
)

# A front-to-back ratio assures nothing to the sides, so it is credited only this far off the axis.
BACK_FROM_DEG = 175


@dataclass(frozen=True)
class Link:
    """The receiving end of a link, and what is known of its far end. `received_level_dbm` is after the antenna."""

    frequency_mhz: float
    latitude: float
    longitude: float
    bandwidth_mhz: float | None = None
    ground_elevation_m: float | None = None
    height_agl_m: float | None = None
    gain_dbi: float | None = None
    received_level_dbm: float | None = None
    transmitter_latitude: float | None = None
    transmitter_longitude: float | None = None
    transmitter_eirp_dbm: float | None = None
    diversity_height_agl_m: float | None = None
    diversity_gain_dbi: float | None = None

    @property
    def is_low_power(self) -> bool:
        return may_be_low_power(self.frequency_mhz, self.transmitter_eirp_dbm, self.bandwidth_mhz)


@dataclass(frozen=True)
class Interference:
    """`ci_db` is None if the link's own carrier cannot be worked out.

    A low-power link also limits `level_dbm`, at its antenna's terminals. That is None if the gain is unknown.
    """

    distance_m: float
    co_channel: bool
    suppression_db: float
    shielding_db: float
    ci_db: float | None
    low_power: bool = field(default=False, kw_only=True)
    level_dbm: float | None = field(default=None, kw_only=True)
    at_diversity_antenna: bool = field(default=False, kw_only=True)

    @property
    def required_db(self) -> float:
        return (CO_CHANNEL_CI_DB if self.co_channel else ADJACENT_CHANNEL_CI_DB).value

    @property
    def level_limit_dbm(self) -> float:
        return (LOW_POWER_CO_CHANNEL_LEVEL if self.co_channel else LOW_POWER_ADJACENT_LEVEL).value

    @property
    def margin_db(self) -> float | None:
        """The least margin. None if one of them is unknown and no other is negative."""
        margins = [None if self.ci_db is None else self.ci_db - self.required_db]
        if self.low_power:
            margins.append(None if self.level_dbm is None else self.level_limit_dbm - self.level_dbm)
        least = min((margin for margin in margins if margin is not None), default=0.0)
        return None if None in margins and least >= 0 else least


def suppression_db(off_axis_deg: float) -> float:
    """The least that §101.115 requires. On the edge between two ranges, the lower of their values."""
    return max((db for start, db in SUPPRESSION_DB_FROM_DEG.value.items() if off_axis_deg > start), default=0.0)


def interference(
    link: Link,
    latitude_deg: float,
    longitude_deg: float,
    ground_m: float,
    antennas: Sequence[Antenna],
    band_mhz: tuple[float, float],
    terrain: Terrain | None,
) -> Interference:
    """At the worse of the link's antennas."""
    found = at_each_antenna(link, latitude_deg, longitude_deg, ground_m, antennas, band_mhz, terrain)
    return min(found, key=worst_first)


def worst_first(found: Interference) -> tuple[float, bool]:
    """A shortfall, then what is unknown, then the least margin."""
    return found.margin_db or 0, found.margin_db is not None


def at_each_antenna(
    link: Link,
    latitude_deg: float,
    longitude_deg: float,
    ground_m: float,
    antennas: Sequence[Antenna],
    band_mhz: tuple[float, float],
    terrain: Terrain | None,
) -> list[Interference]:
    """Whatever is unknown takes its worst value. Both signals are reckoned ahead of the link's antenna gain."""
    width_mhz = link.bandwidth_mhz or WIDEST_BANDWIDTH_MHZ.value
    co_channel = band_mhz[0] - width_mhz / 2 < link.frequency_mhz < band_mhz[1] + width_mhz / 2
    toward_site_deg, distance_m = geodesic(link.latitude, link.longitude, latitude_deg, longitude_deg)

    carrier_dbm, suppressed_db = None, 0.0
    if link.transmitter_latitude is not None and link.transmitter_longitude is not None:
        axis_deg, length_m = geodesic(
            link.latitude, link.longitude, link.transmitter_latitude, link.transmitter_longitude
        )
        if length_m > 1:
            off_axis_deg = abs(float(wrap_deg(toward_site_deg - axis_deg)))
            back_db = LOW_POWER_FRONT_TO_BACK.value if off_axis_deg >= BACK_FROM_DEG else 0.0
            suppressed_db = back_db if link.is_low_power else suppression_db(off_axis_deg)
            if link.transmitter_eirp_dbm is not None:
                carrier_dbm = link.transmitter_eirp_dbm - float(free_space_loss_db(length_m, link.frequency_mhz))
    if link.received_level_dbm is not None and link.gain_dbi is not None:
        carrier_dbm = link.received_level_dbm - link.gain_dbi

    def at(end: Link, suppressed_db: float) -> Interference:
        arrivals = [_arrival(end, latitude_deg, longitude_deg, ground_m, antenna, terrain) for antenna in antennas]
        total_mw = sum(10 ** (level / 10) for level, _ in arrivals) * max(width_mhz / 24, 1)
        unwanted_dbm = 10 * math.log10(total_mw) - suppressed_db
        return Interference(
            float(distance_m),
            co_channel,
            suppressed_db,
            min(loss for _, loss in arrivals),
            None if carrier_dbm is None else carrier_dbm - unwanted_dbm,
            low_power=link.is_low_power,
            level_dbm=None if end.gain_dbi is None else unwanted_dbm + end.gain_dbi,
            at_diversity_antenna=end is not link,
        )

    found = [at(link, suppressed_db)]
    if (link.diversity_height_agl_m, link.diversity_gain_dbi) != (None, None):
        # No rule assures a diversity antenna's pattern.
        found.append(at(replace(link, height_agl_m=link.diversity_height_agl_m, gain_dbi=link.diversity_gain_dbi), 0.0))
    return found


def _arrival(
    link: Link, latitude_deg: float, longitude_deg: float, ground_m: float, antenna: Antenna, terrain: Terrain | None
) -> tuple[float, float]:
    """One 24 MHz channel's level in dBm at an isotropic antenna, and the shielding in it."""
    site, receiver = (latitude_deg, longitude_deg), (link.latitude, link.longitude)
    mapped_m = [float(terrain.elevations_m(*end)) if terrain else math.nan for end in (site, receiver)]
    link_ground_m = mapped_m[1] if link.ground_elevation_m is None else link.ground_elevation_m
    link_height_m = math.nan if link.height_agl_m is None else link.height_agl_m
    from_m, to_m = ground_m + antenna.height_agl_m, link_ground_m + link_height_m

    unknown = math.isnan(from_m + to_m)
    azimuth, elevation, distance_m = look_angles(*site, 0 if unknown else from_m, *receiver, 0 if unknown else to_m)
    gain_db = np.max(antenna.gain_toward_db(azimuth, np.arange(-90, 90, 0.25) if unknown else elevation))
    loss_db = 0.0
    if terrain:
        # An elevation given too low would bury an antenna and earn it shielding.
        from_m = float(np.fmax(from_m, mapped_m[0] + antenna.height_agl_m))
        to_m = float(np.fmax(to_m, mapped_m[1] + link_height_m))
        loss_db = float(np.nan_to_num(shielding_db(terrain, *site, from_m, *receiver, to_m)))
    level_dbm = antenna.eirp_dbm_per_24mhz + gain_db - free_space_loss_db(distance_m, link.frequency_mhz) - loss_db
    return float(level_dbm), loss_db
