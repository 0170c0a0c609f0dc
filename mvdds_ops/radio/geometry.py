"""Positions and directions on NAD83 (the GRS80 ellipsoid).

Angles are in degrees: azimuth clockwise from true north, elevation up from the local horizontal. A vector is an
array whose first axis holds its three components.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

EQUATORIAL_RADIUS_M = 6_378_137.0
FLATTENING = 1 / 298.257222101
ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING)
GEOSTATIONARY_RADIUS_M = 42_164_170.0


def position_and_up(latitude_deg: ArrayLike, longitude_deg: ArrayLike, amsl_m: ArrayLike) -> tuple[Floats, Floats]:
    """Earth-fixed coordinates in meters, and the unit vector to the zenith."""
    latitude, longitude, height_m = np.broadcast_arrays(np.radians(latitude_deg), np.radians(longitude_deg), amsl_m)
    sine = np.sin(latitude)
    cosine = np.sqrt(1 - sine * sine)
    up = np.array([cosine * np.cos(longitude), cosine * np.sin(longitude), sine])
    normal_m = EQUATORIAL_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine)
    position_m = up * (normal_m + height_m)
    position_m[2] -= ECCENTRICITY_SQUARED * normal_m * sine
    return position_m, up


def local_axes(latitude_deg: float, longitude_deg: float) -> Floats:
    """The matrix that turns an Earth-fixed vector into east, north and up at a point."""
    up = position_and_up(latitude_deg, longitude_deg, 0.0)[1]
    east = np.array([-np.sin(np.radians(longitude_deg)), np.cos(np.radians(longitude_deg)), 0.0])
    return np.array([east, np.cross(up, east), up])


def dot(a: Floats, b: Floats) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def rotate(matrix: Floats, vectors: Floats) -> Floats:
    return (matrix @ vectors.reshape(3, -1)).reshape(vectors.shape)


def direction(azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
    """The unit vector in east, north and up."""
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    level = np.cos(elevation)
    return np.array(np.broadcast_arrays(level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)))


def angles(vector: Floats) -> tuple[Floats, Floats]:
    """Azimuth in ±180 and elevation of a vector in east, north and up."""
    east, north, up = vector
    return np.degrees(np.arctan2(east, north)), np.degrees(np.arctan2(up, np.sqrt(east * east + north * north)))


def wrap_deg(angle_deg: ArrayLike) -> Floats:
    """The same direction, from -180 up to 180."""
    return (np.asarray(angle_deg, dtype=float) + 180) % 360 - 180


def look_angles(
    latitude_deg: float,
    longitude_deg: float,
    amsl_m: float,
    to_latitude_deg: ArrayLike,
    to_longitude_deg: ArrayLike,
    to_amsl_m: ArrayLike,
) -> tuple[Floats, Floats, Floats]:
    """Azimuth, elevation and length in meters of the straight line from one point to others."""
    start = position_and_up(latitude_deg, longitude_deg, amsl_m)[0]
    ends = position_and_up(to_latitude_deg, to_longitude_deg, to_amsl_m)[0]
    line = rotate(local_axes(latitude_deg, longitude_deg), (ends.T - start).T)
    azimuth_deg, elevation_deg = angles(line)
    return azimuth_deg % 360, elevation_deg, np.sqrt(dot(line, line))


def satellite_position_m(longitude_deg_west: float) -> Floats:
    longitude = np.radians(-longitude_deg_west)
    return GEOSTATIONARY_RADIUS_M * np.array([np.cos(longitude), np.sin(longitude), 0.0])


def satellite_look_angles(
    latitude_deg: float, longitude_deg: float, amsl_m: float, satellite_deg_west: float
) -> tuple[float, float]:
    height_m = GEOSTATIONARY_RADIUS_M - EQUATORIAL_RADIUS_M
    azimuth, elevation, _ = look_angles(latitude_deg, longitude_deg, amsl_m, 0.0, -satellite_deg_west, height_m)
    return float(azimuth), float(elevation)


@cache
def _ellipsoid() -> Any:
    from pyproj import Geod

    return Geod(ellps="GRS80")


def _flat(*values: ArrayLike) -> tuple[tuple[int, ...], list[Any]]:
    arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))
    # pyproj takes an array of one element for a scalar, which NumPy warns about.
    return arrays[0].shape, [array.item() if array.size == 1 else array.ravel() for array in arrays]


def geodesic(
    latitude_deg: ArrayLike, longitude_deg: ArrayLike, to_latitude_deg: ArrayLike, to_longitude_deg: ArrayLike
) -> tuple[Floats, Floats]:
    """The azimuth at the start, and the ground distance in meters."""
    shape, flat = _flat(longitude_deg, latitude_deg, to_longitude_deg, to_latitude_deg)
    azimuth_deg, _, distance_m = _ellipsoid().inv(*flat)
    return np.reshape(azimuth_deg, shape) % 360, np.reshape(distance_m, shape)


def destination(
    latitude_deg: ArrayLike, longitude_deg: ArrayLike, azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """The latitude and longitude at the end of a geodesic."""
    shape, flat = _flat(longitude_deg, latitude_deg, azimuth_deg, distance_m)
    longitude, latitude, _ = _ellipsoid().fwd(*flat)
    return np.reshape(latitude, shape), np.reshape(longitude, shape)


def radial_points(
    latitude_deg: float, longitude_deg: float, azimuth_deg: ArrayLike, distance_m: ArrayLike
) -> tuple[Floats, Floats]:
    """Like `destination`, but quicker for a grid. It is within a centimeter at 20 km, and 20 m at 300 km."""
    azimuth, latitude = np.radians(azimuth_deg), np.radians(latitude_deg)
    normal_m = EQUATORIAL_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    oblateness = ECCENTRICITY_SQUARED / (1 - ECCENTRICITY_SQUARED) * np.cos(latitude) ** 2
    radius_m = normal_m / (1 + oblateness * np.cos(azimuth) ** 2)
    arc = np.asarray(distance_m) / radius_m
    out_m = radius_m * np.sin(arc)
    local = np.array([out_m * np.sin(azimuth), out_m * np.cos(azimuth), -out_m * np.tan(arc / 2)])
    start = position_and_up(latitude_deg, longitude_deg, 0.0)[0]
    x, y, z = (rotate(local_axes(latitude_deg, longitude_deg).T, local).T + start).T
    return np.degrees(np.arctan(z / (1 - ECCENTRICITY_SQUARED) / np.sqrt(x * x + y * y))), np.degrees(np.arctan2(y, x))
