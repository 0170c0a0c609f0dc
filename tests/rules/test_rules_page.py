"""docs/rules.md stays true to the tests and figures that it speaks for."""

import pkgutil
import re
from dataclasses import is_dataclass
from datetime import date
from importlib import import_module
from pathlib import Path

from mvdds_ops import rules
from mvdds_ops.rules.figure import EXCERPT_DATE, Figure

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
SECTION = re.compile(r"§(\d+\.\d+)")
ROWS = [line.split("|")[1:-1] for line in PAGE.splitlines() if line.startswith("| §")]
MAPPED = {section for row in ROWS for section in SECTION.findall(row[0])}
PART_101 = "3 101 103 105 107 109 111 113 115 129 141 147 1401 1403 1405 1407 1409 1411 1412 1413 1415 1417 1421 1423"
EXCERPT = {"25.139", *(f"101.{number}" for number in f"{PART_101} 1425 1427 1429 1440".split())}


def figures_in(value):
    if isinstance(value, Figure):
        return [value]
    if is_dataclass(value) and not isinstance(value, type):
        value = tuple(vars(value).values())
    return [figure for item in value for figure in figures_in(item)] if isinstance(value, tuple) else []


MODULES = [import_module(f"{rules.__name__}.{module.name}") for module in pkgutil.iter_modules(rules.__path__)]
FIGURES = figures_in(tuple(value for module in MODULES for value in vars(module).values()))


def test_every_feature_names_a_test():
    assert len(ROWS) > 30
    assert [row[0] for row in ROWS if len(row) == 3 and "`tests/" not in row[2]] == []


def test_every_section_of_the_excerpt_and_of_a_figure_has_a_row():
    cited = {section for figure in FIGURES for section in SECTION.findall(figure.citation)}
    assert {"101.1440", "1.953", "1.2110"} <= cited
    assert (EXCERPT | cited) - MAPPED == set()


def test_only_a_figure_from_the_excerpt_has_the_excerpts_date():
    misdated = [
        figure
        for figure in FIGURES
        if figure.starts_on == EXCERPT_DATE and not EXCERPT & set(SECTION.findall(figure.citation))
    ]
    assert misdated == []


def test_no_figure_in_use_has_ended():
    assert [figure for figure in FIGURES if (figure.ends_on or date.max) < date.today()] == []
