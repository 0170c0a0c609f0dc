"""The peer of `study.py`: the script that an engineer would write with pandas, pyproj and NumPy.

It finds the EPFD at each dish for the benchmark's site and makes no other check. It shares no code with the product.

    python -m benchmarks.plain_study DISHES.csv [LEVELS.npy]
"""

import json
import sys

import numpy as np
import pandas as pd
from pyproj import Geod, Transformer

LATITUDE, LONGITUDE, GROUND_M, MAST_M = 35.96, -83.92, 270, 60
EIRP_DBM, AZIMUTH, TILT, AZ3, EL3 = 10, 180, 1, 90, 12
SATELLITES = (61.5, 72.7, 77, 101, 110, 119, 129)
LIMIT = -168.4


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def zenith(latitude, longitude):
    latitude, longitude = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1)


def sector_db(toward):
    up = zenith(LATITUDE, LONGITUDE)
    east = unit(np.cross([0, 0, 1], up))
    turn, tilt = np.radians([AZIMUTH, TILT])
    level = np.sin(turn) * east + np.cos(turn) * np.cross(up, east)
    forward, top = np.cos(tilt) * level - np.sin(tilt) * up, np.sin(tilt) * level + np.cos(tilt) * up
    az, el = np.arctan2(toward @ np.cross(forward, top), toward @ forward), np.arcsin(toward @ top)

    def width(angle, wide):
        return 1 / np.sqrt((np.cos(angle) / wide) ** 2 + (np.sin(angle) / EL3) ** 2)

    psi, off = np.degrees(np.arccos(np.cos(az) * np.cos(el))), np.abs(np.degrees(az))
    rear = np.where(off <= AZ3, AZ3, width(np.radians(90 * (off - AZ3) / (180 - AZ3)), AZ3))
    x = psi / np.where(psi <= 90, width(np.arctan2(np.tan(el), np.sin(az)), AZ3), width(el, rear))
    return np.where(x < 1, -12 * x**2, -12 - 15 * np.log10(x))


def dish_db(phi):
    r = 0.45 / (0.299792458 / 12.45)
    peak, first = 10 * np.log10(0.65 * (np.pi * r) ** 2), 29 - 25 * np.log10(95 / r)
    edges = [phi < np.sqrt((peak - first) / 0.0025) / r, phi < 95 / r, phi < 22.91, phi < 70]
    return np.select(edges, [peak - 0.0025 * (r * phi) ** 2, first, 29 - 25 * np.log10(phi), -5], 0) - peak


def main():
    table = pd.read_csv(sys.argv[1])
    latitude, longitude, count = table["latitude"].to_numpy(), table["longitude"].to_numpy(), len(table)
    earth_fixed = Transformer.from_pipeline("+proj=cart +ellps=GRS80").transform
    dishes = np.stack(earth_fixed(longitude, latitude, np.full(count, GROUND_M + 5.0)), -1)
    line = dishes - earth_fixed(LONGITUDE, LATITUDE, GROUND_M + MAST_M)
    distance = np.linalg.norm(line, axis=1)
    toward, up, worst = line / distance[:, None], zenith(latitude, longitude), np.full(count, -np.inf)
    for west in np.radians(SATELLITES):
        aim = unit(42_164_170 * np.array([np.cos(west), -np.sin(west), 0]) - dishes)
        gain = dish_db(np.degrees(np.arccos(-np.einsum("ij,ij->i", aim, toward))))
        worst = np.where(np.einsum("ij,ij->i", aim, up) > 0, np.maximum(worst, gain), worst)
    epfd = EIRP_DBM - 30 - 10 * np.log10(6000) + sector_db(toward) - 10 * np.log10(4 * np.pi * distance**2) + worst + 1
    at = int(epfd.argmax())
    ground_m = Geod(ellps="GRS80").inv(LONGITUDE, LATITUDE, longitude[at], latitude[at])[2]
    found = {"worst": epfd[at], "id": table["id"][at], "distance_m": ground_m, "exceeds": int((epfd >= LIMIT).sum())}
    print(json.dumps(found))
    if len(sys.argv) > 2:
        np.save(sys.argv[2], epfd)


if __name__ == "__main__":
    main()
