"""50 clients file 2,000 complaints on loopback while studies run, beside the same with no study.

python -m benchmarks.complaint_load                          # SpatiaLite and the file broker
scripts/with-services python -m benchmarks.complaint_load    # PostGIS and Redis
"""

import argparse
import statistics
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import requests

from tests.installation import Installation, add_site, dishes

CLIENTS = 50
COUNT_COMPLAINTS = "from complaints.models.complaints import Complaint; print(Complaint.objects.count())"


def complain(server: Any, number: int) -> tuple[int, float]:
    answers = {
        "symptom": "no_signal",
        "installed_year": "2020",
        "address": f"{number} Example Road",
        "city": "Knoxville",
        "zip_code": "37902",
        "name": f"Customer {number}",
        "email": f"customer{number}@example.com",
        "submission": f"load{number}",
    }
    with requests.Session() as session:
        # Each customer has an address of their own, as they would behind a real proxy.
        session.headers["X-Forwarded-For"] = f"198.18.{number // 250}.{number % 250}"
        reply = server.post_form(session, "/complaints/new/", answers)
    return reply.status_code, reply.elapsed.total_seconds()


def measure(folder: Path, count: int, *, studying: bool) -> float:
    installation = Installation(folder, MVDDS_PROXY_COUNT="1")
    add_site(installation)
    installation.load("dbs_receivers", dishes(200_000 if studying else 1))
    with installation.serving() as server, ThreadPoolExecutor(CLIENTS) as pool:
        api, studies, job = server.api(), 0, None
        started = time.perf_counter()
        posts = [pool.submit(complain, server, number) for number in range(count)]
        while studying and not all(post.done() for post in posts):
            if job is None or api("GET", job).json()["status"] in ("done", "failed"):
                job, studies = api("POST", "sites/1/actions/study/").json()["result"], studies + 1
            time.sleep(1)
        statuses, waits = zip(*(post.result() for post in posts), strict=True)
        seconds = time.perf_counter() - started
        failed = len(api("GET", "jobs/", params={"status": "failed"}).json()["results"])
    print(
        f"{studies} studies: {seconds:.0f} s, replies {dict(Counter(statuses))}, "
        f"stored {installation.python(COUNT_COMPLAINTS):,} of {count:,}, failed jobs {failed}, "
        f"tracebacks {server.log.read_text().count('Traceback')}, "
        f"wait median {statistics.median(waits):.2f} s, longest {max(waits):.1f} s"
    )
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--complaints", type=int, default=2000)
    count = parser.parse_args().complaints
    with tempfile.TemporaryDirectory() as folder:
        idle = measure(Path(folder) / "idle", count, studying=False)
        busy = measure(Path(folder) / "busy", count, studying=True)
    print(f"With studies running, the complaints took {busy / idle:.2f} times as long.")


if __name__ == "__main__":
    main()
