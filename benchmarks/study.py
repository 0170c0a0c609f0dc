"""`study --json` as a whole process, beside `plain_study.py`, on dishes within 20 km, 7 satellites and no terrain.

    python -m benchmarks.study [--large] [--repeat N]

The site fails on level ground, so it is timed again at a power that passes there and needs the bound on unknown ground.
--large adds 10,000,000 dishes, which takes about 400 MB of temporary disk.
"""

import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SITE = """\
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
MILLION = 1_000_000


def write_dishes(path, count):
    import numpy as np

    random = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("id,latitude,longitude\n")
        for first in range(0, count, MILLION):
            radius, turn = 0.18 * np.sqrt(random.random(MILLION)), random.uniform(0, 2 * np.pi, MILLION)
            points = zip(
                (35.96 + radius * np.cos(turn)).tolist(), (-83.92 + 1.23 * radius * np.sin(turn)).tolist(), strict=True
            )
            file.writelines(f"D{first + n},{north:.6f},{east:.6f}\n" for n, (north, east) in enumerate(points))


def make_dishes(path, count):
    """In a process of its own, since a child's peak memory starts from its parent's."""
    writer = multiprocessing.Process(target=write_dishes, args=(path, count))
    writer.start()
    writer.join()


def run(*arguments):
    """Seconds on the clock, seconds of processor time, peak MB, and what was printed."""
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE, cwd=ROOT)
    printed = process.stdout.read()
    usage = os.wait4(process.pid, 0)[2]
    peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_mb, json.loads(printed)


def report(label, runs):
    wall_s, cpu_s, peak_mb = (statistics.median(column) for column in list(zip(*runs, strict=True))[:3])
    print(f"{label:<34}{wall_s:7.2f} s {cpu_s:7.2f} s CPU {peak_mb:7.0f} MB")
    return wall_s, cpu_s


def largest_difference_db(folder, ours, plain):
    import numpy as np
    import pandas as pd

    run(*ours, "--receivers-out", folder / "out.csv")
    run(*plain, folder / "plain.npy")
    return np.abs(pd.read_csv(folder / "out.csv")["epfd_dbw_m2_4khz"] - np.load(folder / "plain.npy")).max()


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    parser.add_argument("--repeat", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # Both sides get compiled bytecode, as they would when installed. The first run of each writes it.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        (folder / "site.toml").write_text(SITE)
        make_dishes(folder / "dishes.csv", MILLION)
        study = "manage.py", "study", folder / "site.toml", "--json", "--dbs"
        ours, plain = (*study, folder / "dishes.csv"), ("benchmarks/plain_study.py", folder / "dishes.csv")
        (folder / "weak.toml").write_text(SITE.replace("24mhz = 10", "24mhz = -5"))
        bounded = [folder / "weak.toml" if part == folder / "site.toml" else part for part in ours]
        pairs = [(run(*ours), run(*plain), run(*bounded)) for _ in range(options.repeat + 1)][1:]
        wall_s, cpu_s = report("study --json, 1,000,000 dishes", [pair[0] for pair in pairs])
        plain_wall_s, plain_cpu_s = report("plain script, 1,000,000 dishes", [pair[1] for pair in pairs])
        print(
            f"Ratio: {wall_s / plain_wall_s:.2f} on the clock, {cpu_s / plain_cpu_s:.2f} in CPU (target: 0.50 or less)"
        )
        bounded_s, _ = report("study --json, with the bound", [pair[2] for pair in pairs])
        print(f"Ratio: {bounded_s / plain_wall_s:.2f} on the clock. {pairs[0][2][3]['checks']['epfd']['summary']}")
        print(f"Over the limit: {pairs[0][0][3]['receiver_counts']['exceeds']:,} and {pairs[0][1][3]['exceeds']:,}")
        if options.large:
            make_dishes(folder / "large.csv", 10 * MILLION)
            large_wall_s, large_cpu_s = report("study --json, 10,000,000 dishes", [run(*study, folder / "large.csv")])
            print(f"Ten times the dishes: {large_wall_s / wall_s:.1f} times as long, {large_cpu_s / cpu_s:.1f} in CPU")
        print(f"Largest difference at any dish: {largest_difference_db(folder, ours, plain):.4f} dB (target: 0.05)")


if __name__ == "__main__":
    main()
