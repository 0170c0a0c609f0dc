"""The manual names only files and headings that exist."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_each_link_leads_to_a_file_and_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text())
    targets = [(page.parent / (name or page.name), anchor) for name, anchor in links]
    assert [
        (path, anchor) for path, anchor in targets if not path.exists() or anchor and anchor not in anchors(path)
    ] == []


@each_page
def test_each_path_in_the_project_exists(page):
    folders = "tests|scripts|examples|benchmarks|mvdds_ops|licenses|stations|complaints|reports"
    paths = re.findall(rf"[` ]((?:{folders})/[\w/]+\.\w+)", page.read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == []
