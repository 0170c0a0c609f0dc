"""Remake docs/images from the demo. Run scripts/test once first, then: .venv/bin/python scripts/screenshots.py"""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))
from tests.fixtures.browser import launch_chromium  # noqa: E402
from tests.installation import Installation, wait_for  # noqa: E402


def main() -> None:
    (images := ROOT / "docs" / "images").mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(folder, embedded=True).serving("--demo") as server,
        sync_playwright() as playwright,
    ):
        wait_for(lambda: server.health()["status"] == "ok", "the workers")
        api = server.api()
        (site,) = api("GET", "sites/", params={"name": "La Follette Downtown"}).json()["results"]
        study = api("GET", "studies/", params={"site": site["id"]}).json()["results"][-1]
        page = launch_chromium(playwright).new_page(base_url=server.url, viewport={"width": 1360, "height": 1160})
        page.goto("/admin/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(server.password)
        page.get_by_role("button", name="Sign in").click()
        for name, path in {"study": f"/admin/stations/study/{study['id']}/change/", "dashboard": "/admin/"}.items():
            page.goto(path, wait_until="networkidle")
            page.screenshot(path=images / f"{name}.png")


if __name__ == "__main__":
    main()
