"""Inputs for the study calculation, with no database."""

from dataclasses import replace
from datetime import date

import numpy as np
from pyproj import Geod

from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.transmit import Antenna, Sector
from stations.engine.inputs import SiteSpec, StudyInputs
from stations.engine.receivers import DbsReceivers, NgsoReceivers
from stations.engine.study import run_study

AS_OF = date(2026, 6, 1)
LATITUDE, LONGITUDE = 35.96, -83.92
# Dishes around `ridge_road()`, and their EPFD from a separate script: with the defaults, and BO.1443 on 101° W alone.
WORKED_DISHES = [
    (35.955, -83.92, 554.8, -158.02, -160.67),
    (35.94, -83.92, 2219.2, -168.22, -172.20),
    (35.92, -83.95, 5198.7, -177.06, -187.00),
    (35.96, -83.90, 1804.2, -178.57, -187.85),
    (35.97, -83.91, 1430.0, -190.82, -200.85),
]
SITE_TOML = """\
name = "Ridge Road"
latitude = 35.96
longitude = -83.92
ground_elevation_m = 270

[[antennas]]
height_agl_m = 60
eirp_dbm_per_24mhz = 10
azimuth_deg = 180
downtilt_deg = 1
pattern = "sector"
beamwidth_az_deg = 90
beamwidth_el_deg = 12
"""


def antenna(**changes):
    return replace(Antenna(60, 10, Sector(90, 12), azimuth_deg=180, downtilt_deg=1), **changes)


def ridge_road(*antennas, **changes):
    return replace(SiteSpec("Ridge Road", LATITUDE, LONGITUDE, antennas or (antenna(),), 270), **changes)


def away(azimuth_deg, distance_m, start=(LATITUDE, LONGITUDE)):
    longitude, latitude, _ = Geod(ellps="GRS80").fwd(start[1], start[0], azimuth_deg, distance_m)
    return latitude, longitude


def dishes(*points, **columns):
    return DbsReceivers.of([point[0] for point in points], [point[1] for point in points], **columns)


def level_dishes(*points, **columns):
    """On ground that is known, and level with the site's."""
    return dishes(*points, ground_elevation_m=[270] * len(points), **columns)


def ngso(*points, **columns):
    return NgsoReceivers.of([point[0] for point in points], [point[1] for point in points], **columns)


def inputs(site=None, **changes):
    """With empty receiver lists, which say that there are none."""
    return replace(StudyInputs(site or ridge_road(), AS_OF, dbs=dishes(), ngso=ngso()), **changes)


def study(site=None, **changes):
    return run_study(inputs(site, **changes))


def terrain_by_northing(elevation_m, half_width_deg=0.2, step_deg=0.001):
    """Ground around `ridge_road()` whose height is a function of the meters north of it."""
    cells = round(2 * half_width_deg / step_deg)
    north_m = (half_width_deg - (np.arange(cells) + 0.5) * step_deg) * 110_958
    heights = np.repeat(np.broadcast_to(elevation_m(north_m), cells)[:, None], cells, axis=1).astype(float)
    edges = {"north_deg": LATITUDE + half_width_deg, "west_deg": LONGITUDE - half_width_deg}
    return Terrain.from_array(heights, step_deg=step_deg, name="test ground", **edges)
