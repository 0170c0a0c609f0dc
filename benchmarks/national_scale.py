"""Staff pages and API pages for a national licensee, beside the same pages at a hundredth of its size.

python -m benchmarks.national_scale                          # SpatiaLite
scripts/with-services python -m benchmarks.national_scale    # PostGIS
"""

import argparse
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path

from mvdds_ops.atlas.counties import county, county_at
from tests.installation import Installation

NATIONAL = {"licenses": 80, "sites": 2000, "receivers": 1_000_000, "complaints": 100_000}
PAGES = [
    "/admin/",
    "/admin/sites.geojson",
    "/admin/licenses/license/",
    "/admin/stations/site/",
    "/admin/stations/site/1/change/",
    "/admin/stations/dbsreceiver/",
    "/admin/complaints/complaint/",
    "/admin/complaint-map/",
    "/sites/",
    "/sites/sites.geojson",
    "/admin/calendar/",
    "/admin/complaints/complaint/?q=Customer+50",
    "/api/v1/licenses/?page_size=20",
    "/api/v1/sites/?page_size=20",
    "/api/v1/dbs-receivers/",
    "/api/v1/complaints/",
]
# One complaint in fifty is still open. They are stored as triage leaves them, since triaging 100,000 takes an hour.
ADD_COMPLAINTS = """
from datetime import timedelta
from django.utils import timezone
from complaints.models.complaints import Complaint
from stations.models.sites import Site
sites, now, rows = list(Site.objects.exclude(commenced_on=None)), timezone.now(), []
for n in range(COUNT):
    site, is_open = sites[n % len(sites)], n % 50 == 0
    day = now.date() - timedelta(days=n % 23 if is_open else 30 + n % 700)
    rows.append(Complaint(
        reference=f"B-{n}", license_id=site.license_id, site=site, received_on=day, name=f"Customer {n}",
        address=f"{n} Example Road", located_latitude=site.latitude + n % 97 / 2000, located_longitude=site.longitude,
        triaged_at=now, classification="must_resolve", status="open" if is_open else "closed",
        resolved_on=None if is_open else day,
    ))
Complaint.objects.bulk_create(rows, 500)
"""


def markets(count: int) -> list[tuple[str, float, float]]:
    """A county for each license, a degree apart on the Great Plains, with a point inside it."""
    codes = county_at([34.5 + n // 9 for n in range(count)], [-103.4 + n % 9 for n in range(count)])
    points = [county(code).outline.centroid for code in codes]
    return [(code, point.y, point.x) for code, point in zip(codes, points, strict=True)]


def fill(installation: Installation, share: float) -> None:
    size = {name: max(1, round(count * share)) for name, count in NATIONAL.items()}
    draw, today, places = random.Random(1), date.today(), markets(size["licenses"])  # noqa: DTZ011
    granted_on, this_year = today - timedelta(days=1400), today.replace(month=1, day=1)

    def near(n: int) -> str:
        _, latitude, longitude = places[n % len(places)]
        return f"{latitude + draw.uniform(-0.1, 0.1):.6f},{longitude + draw.uniform(-0.1, 0.1):.6f}"

    def load(kind: str, header: str, rows: list[str]) -> None:
        installation.load(kind, "\n".join([header, *rows]))

    load("licensees", "name", ["Example National"])
    load(
        "licenses",
        "call_sign,licensee,market_code,granted_on,counties,tracked_from",
        [f"WQZZ{n:03},Example National,MVD{n + 1:03},{granted_on},{p[0]},{this_year}" for n, p in enumerate(places)],
    )
    # One site in five is proposed. The others went on the air in the last three years.
    on_air = [today - timedelta(days=draw.randrange(1100)) if n % 5 else "" for n in range(size["sites"])]
    load(
        "sites",
        "call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern,commenced_on",
        [f"WQZZ{n % len(places):03},Site {n},{near(n)},60,10,isotropic,{day}" for n, day in enumerate(on_air)],
    )
    load("dbs_receivers", "id,latitude,longitude", [f"D{n},{near(n)}" for n in range(size["receivers"])])
    installation.python(ADD_COMPLAINTS.replace("COUNT", str(size["complaints"])))


@contextmanager
def page_timer(folder: Path, share: float) -> Iterator[Callable[[str], float]]:
    is_filled = (folder / "home").exists()
    installation = Installation(folder)
    if not is_filled:
        fill(installation, share)
    installation.python("from django.contrib.auth.models import User; User.objects.update(last_login=None)")
    with installation.serving("--only", "web", "--web-workers", "1") as server:
        session = server.sign_in()

        def seconds(page: str) -> float:
            started = time.perf_counter()
            reply = session.get(server.url + page, allow_redirects=False)
            assert reply.status_code == 200, (page, reply.status_code)
            return time.perf_counter() - started

        yield seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the SpatiaLite data for the next run")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().keep or Path(scratch)
        with page_timer(folder / "hundredth", 0.01) as small, page_timer(folder / "national", 1) as large:
            print(f"{'Page':44}{'1/100, ms':>11}{'National, ms':>14}{'Ratio':>7}")
            for page in PAGES:
                # Taken in turns, so that other load falls on both. The first two warm the server.
                pairs = [(small(page), large(page)) for _ in range(11)][2:]
                few, many = map(statistics.median, zip(*pairs, strict=True))
                print(f"{page:44}{few * 1000:11.0f}{many * 1000:14.0f}{many / few:7.1f}")


if __name__ == "__main__":
    main()
