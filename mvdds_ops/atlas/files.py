"""Reading the shipped files, which scripts/atlas/build.py writes."""

import csv
import gzip
from pathlib import Path

import numpy as np

DATA = Path(__file__).with_name("data")
UNITS_PER_DEG = 1_000_000


def read_rows(name: str) -> list[list[str]]:
    with gzip.open(DATA / name, "rt", encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def coordinates_from(steps: np.ndarray) -> np.ndarray:
    """Rows of longitude and latitude, from stored steps between whole units."""
    return np.cumsum(steps, axis=1).T / UNITS_PER_DEG


def unwrapped(longitude_deg: np.ndarray) -> np.ndarray:
    """The western Aleutians as longitudes below -180°, so that Alaska is in one piece. Guam stays east."""
    return np.where(longitude_deg > 165, longitude_deg - 360, longitude_deg)
