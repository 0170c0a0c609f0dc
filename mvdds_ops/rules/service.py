"""Rendering service and reporting it: §101.1417, §1.953 and the substantial-service benchmark."""

from datetime import date
from math import ceil

from mvdds_ops.rules.figure import LATER_TEXT, Figure

ANNUAL_REPORT_DUE = Figure((3, 1), "month and day of the next year", "§101.1417")
ANNUAL_REPORT_COPIES = Figure(2, "copies", "§101.1417")
REPORTABLE_OUTAGE_HOURS = Figure(48, "hours", "§101.1417(c)(4)")

DISCONTINUANCE_DAYS = Figure(180, "days", "§1.953", LATER_TEXT)
DISCONTINUANCE_EXTENSION_LEAD_DAYS = Figure(30, "days", "§1.953", LATER_TEXT)
DISCONTINUANCE_NOTICE_DAYS = Figure(10, "days", "§1.953", LATER_TEXT)

# Known from a licensee's statement only, so it is shown as a benchmark and decides nothing.
BENCHMARK_SITES_PER_MILLION = Figure(4, "sites per million people", "industry practice, not in §101.1413", LATER_TEXT)


def annual_report_due_on(year: int) -> date:
    return date(year + 1, *ANNUAL_REPORT_DUE.value)


def benchmark_sites(population: int) -> int:
    """The fewest sites that reach the benchmark."""
    return ceil(population * BENCHMARK_SITES_PER_MILLION.value / 1_000_000)
