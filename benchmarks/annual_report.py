"""The annual report on 100,000 and on 1,000,000 made-up subscriptions, with 100 channels, beside pandas.

python -m benchmarks.annual_report [ROWS]

Each size gets a new data folder, and its rows go in through the import, in random order. The time is the best CPU
time of three runs of the figures, the warnings and the PDF. pandas counts the same subscribers from the CSV file.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

CHANNELS = 100
YEAR = 2025
LIMIT = 12


def write_subscriptions(path: Path, rows: int) -> None:
    chance = random.Random(1)
    days = [date(YEAR - 2, 1, 1) + timedelta(days) for days in range(2000)]
    with path.open("w") as file:
        file.write("call_sign,subscriber_id,started_on,ended_on,channel\n")
        for number in chance.sample(range(rows), rows):
            start = 360 * (number % 3) + chance.randrange(360)
            end = days[start + chance.randrange(30, 900)] if chance.random() < 0.5 else ""
            channel = chance.randrange(CHANNELS) if chance.random() < 0.9 else ""
            file.write(f"WQZZ001,A{number // 3:08},{days[start]},{end},{channel}\n")


def count_with_pandas(path: Path) -> list[int]:
    import pandas

    rows = pandas.read_csv(path, parse_dates=["started_on", "ended_on"])
    rows = rows[(rows.started_on <= f"{YEAR}-12-31") & ~(rows.ended_on < f"{YEAR}-01-01")]
    with_all = rows.subscriber_id[rows.channel.isna()].unique()
    named = rows[~rows.subscriber_id.isin(with_all)].groupby("channel").subscriber_id.nunique()
    return [rows.subscriber_id.nunique(), *(named + len(with_all)).tolist()]


def timed(function):
    start = time.process_time()
    result = function()
    return time.process_time() - start, result


def measure(rows: int, folder: Path) -> dict[str, float]:
    import django

    django.setup()
    from licenses.models.licensees import Licensee
    from mvdds_ops.core.install.installation import prepare_installation
    from mvdds_ops.core.records.actions import import_file
    from reports.models.annual import AnnualReport
    from reports.procedures import review_report

    prepare_installation()
    licensee = Licensee.objects.create(name="Example", address="1 Example Road")
    license = licensee.licenses.create(call_sign="WQZZ001", market_code="MVD061", granted_on=date(YEAR - 3, 1, 1))
    license.sites.create(name="Ridge", latitude=35.96, longitude=-83.92)
    sent = "".join(f"WQZZ001,Ridge,{channel},{YEAR - 2}-01-01\n" for channel in range(CHANNELS))
    import_file("transmissions", f"call_sign,site,channel,started_at\n{sent}".encode(), name="sent.csv")
    write_subscriptions(path := folder / "subscriptions.csv", rows)
    import_s, _ = timed(lambda: import_file("subscriptions", path))

    report = AnnualReport(license=license, year=YEAR)
    figures_s, found = min((timed(lambda: review_report(report)) for _ in range(3)), key=lambda run: run[0])
    pdf_s = min(timed(lambda: found.pdf(True))[0] for _ in range(3))
    peer_s, expected = min(timed(lambda: count_with_pandas(path)) for _ in range(2))
    if [row["subscribers"] for row in (found.figures, *found.figures["channels"])] != expected:
        sys.exit("The report's counts differ from those of pandas.")
    return {"import": import_s, "figures": figures_s, "with PDF": figures_s + pdf_s, "pandas": peer_s}


def in_new_process(rows: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        own = {"MVDDS_HOME": folder, "DJANGO_SETTINGS_MODULE": "mvdds_ops.settings", "DATABASE_URL": ""}
        env = os.environ | own | {"PYTHONPATH": str(Path(__file__).resolve().parents[1]), "MVDDS_FILES_DIR": ""}
        command = [sys.executable, __file__, str(rows), folder]
        return json.loads(subprocess.run(command, env=env, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    if len(sys.argv) > 2:
        print(json.dumps(measure(rows, Path(sys.argv[2]))))
        return
    small, large = in_new_process(rows // 10), in_new_process(rows)
    print(f"{'s of CPU':10}{rows // 10:>12,}{rows:>12,}{'ratio':>8}")
    for name in small:
        print(f"{name:10}{small[name]:12.2f}{large[name]:12.2f}{large[name] / small[name]:8.1f}")
    if large["with PDF"] > LIMIT * small["with PDF"]:
        sys.exit(f"Ten times the rows took more than {LIMIT} times as long.")


if __name__ == "__main__":
    main()
