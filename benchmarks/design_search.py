"""The design search beside one study, on 10,000 dishes and the real terrain of Campbell County, Tennessee.

python -m benchmarks.design_search
"""

import statistics
import time
from datetime import date

import numpy as np
from matplotlib.cbook import get_sample_data

from mvdds_ops.radio.geometry import destination
from mvdds_ops.radio.terrain import Terrain
from mvdds_ops.radio.transmit import Antenna, Sector
from stations.engine.design import Bounds, People, find_designs
from stations.engine.inputs import SiteSpec, StudyInputs
from stations.engine.receivers import DbsReceivers, NgsoReceivers
from stations.engine.study import run_study

PLACE = 36.31, -84.19


def scattered(random, count, nearest_m, farthest_m):
    distance_m = np.sqrt(random.uniform(nearest_m**2, farthest_m**2, count))
    return destination(*PLACE, random.uniform(0, 360, count), distance_m)


def timed(work):
    started = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - started[0], time.process_time() - started[1]


def main():
    random = np.random.default_rng(1)
    heights = get_sample_data("jacksboro_fault_dem.npz")["elevation"]
    inputs = StudyInputs(
        SiteSpec("Benchmark", *PLACE, (Antenna(60, 12, Sector(90, 12), azimuth_deg=180, downtilt_deg=1),)),
        date(2026, 1, 1),
        dbs=DbsReceivers.of(*scattered(random, 10_000, 600, 10_000)),
        ngso=NgsoReceivers.of([], []),
        terrain=Terrain.from_array(heights, north_deg=36.44625, west_deg=-84.41375, step_deg=1 / 1200),
    )
    people = People(*scattered(random, 2000, 0, 15_000), random.integers(1, 60, 2000))
    bounds = Bounds(height_agl_m=(20, 120), downtilt_deg=(-5, 10))

    found = find_designs(inputs, bounds, people)
    for option in (found.current, *found.options):
        print(f"{option.verdict:<5}{option.people:7,} people  {option.title}. {option.text}")
    runs = [(*timed(lambda: run_study(inputs)), *timed(lambda: find_designs(inputs, bounds, people))) for _ in range(5)]
    study_s, study_cpu_s, search_s, search_cpu_s = map(statistics.median, zip(*runs, strict=True))
    print(f"One study      {study_s:6.2f} s {study_cpu_s:6.2f} s CPU")
    print(f"Design search  {search_s:6.2f} s {search_cpu_s:6.2f} s CPU")
    print(f"Ratio: {search_s / study_s:.1f} on the clock, {search_cpu_s / study_cpu_s:.1f} in CPU (target: 10 or less)")


if __name__ == "__main__":
    main()
