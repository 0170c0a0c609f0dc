"""The table reader beside pandas, on one made-up dish survey. Each runs in a fresh process, imports included.

python -m benchmarks.table_reader [ROWS]
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

OURS = """
from mvdds_ops.core.tables.columns import Date, Latitude, Longitude, Number, Text
from mvdds_ops.core.tables.reader import read_table
columns = [Latitude(required=True), Longitude(required=True), Text("id", max_length=100), Text("operator"),
           Text("address", max_length=300), Date("installed_on"), Number("height_agl_m", minimum=0)]
table = read_table(sys.argv[1], columns)
table["latitude"], table["longitude"], table["installed_on"], table["height_agl_m"], table.distinct("operator")
"""
PEER = """
import pandas
pandas.read_csv(sys.argv[1], parse_dates=["installed_on"], dtype={"operator": "category"})
"""


def write_survey(path: Path, rows: int) -> None:
    chance = random.Random(1).random
    with path.open("w") as file:
        file.write("id,latitude,longitude,operator,address,installed_on,height_agl_m\n")
        for number in range(rows):
            day = f"20{15 + number % 10}-{1 + number % 12:02}-{1 + number % 28:02}"
            height = f"{3 + 9 * chance():.1f}" if number % 3 else ""
            position = f"{35.8 + 0.4 * chance():.6f},{-84.1 + 0.4 * chance():.6f}"
            file.write(f'D{number},{position},Operator {number % 2},"{number} Elm St, TN",{day},{height}\n')


def measure(code: str, path: Path) -> tuple[float, float]:
    """CPU seconds and peak memory in MB."""
    process = subprocess.Popen([sys.executable, "-c", f"import sys\n{code}", path], cwd=Path(__file__).parents[1])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The run failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    with tempfile.TemporaryDirectory() as folder:
        write_survey(path := Path(folder) / "dishes.csv", rows)
        print(f"{rows:,} rows, {path.stat().st_size / 2**20:.0f} MB")
        ours, peer = measure(OURS, path), measure(PEER, path)
    for name, (seconds, megabytes) in (("read_table", ours), ("pandas.read_csv", peer)):
        print(f"{name:16} {seconds:6.2f} s of CPU {megabytes:7.0f} MB")
    print(f"{'ratio':16} {ours[0] / peer[0]:6.2f} {ours[1] / peer[1]:16.2f}")


if __name__ == "__main__":
    main()
