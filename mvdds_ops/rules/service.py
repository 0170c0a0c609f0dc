"""Rendering service and reporting it: §101.1417, §1.953 and the substantial-service benchmark."""

from datetime import date
from math import ceil

from mvdds_ops.rules.figure import LATER_TEXT, Figure

ANNUAL_REPORT_DUE = Figure((3, 1), "month and day of the next year", "§101.1417")
ANNUAL_REPORT_COPIES = Figure(2, "copies", "§101.1417")
REPORTABLE_OUTAGE_HOURS = Figure(48, "hours", "§101.1417(c)(4)")

# It was published on that day, so an earlier silence ended nothing.
DISCONTINUANCE_DAYS = Figure(180, "days", "§1.953", date(2017, 9, 1))
DISCONTINUANCE_EXTENSION_LEAD_DAYS = Figure(30, "days", "§1.953", LATER_TEXT)
DISCONTINUANCE_NOTICE_DAYS = Figure(10, "days", "§1.953", LATER_TEXT)

# Each period's last day, with the day by which its data are due. The first period ended on 2022-06-30.
BROADBAND_DATA_DUE = Figure({(6, 30): (9, 1), (12, 31): (3, 1)}, "months and days", "§1.7004", date(2022, 6, 30))

# Known from a licensee's statement only, so it is shown as a benchmark and decides nothing.
BENCHMARK_SITES_PER_MILLION = Figure(4, "sites per million people", "industry practice, not in §101.1413", LATER_TEXT)


def annual_report_due_on(year: int) -> date:
    return date(year + 1, *ANNUAL_REPORT_DUE.value)


def benchmark_sites(population: int) -> int:
    """The fewest sites that reach the benchmark."""
    return ceil(population * BENCHMARK_SITES_PER_MILLION.value / 1_000_000)


def broadband_periods(first: date, last: date) -> list[date]:
    """The days between these two, both included, as of which Broadband Data Collection filings speak."""
    first = max(first, BROADBAND_DATA_DUE.starts_on)
    ends = (date(year, *end) for year in range(first.year, last.year + 1) for end in BROADBAND_DATA_DUE.value)
    return [day for day in ends if first <= day <= last]


def broadband_due_on(as_of: date) -> date:
    return date(as_of.year + (as_of.month == 12), *BROADBAND_DATA_DUE.value[as_of.month, as_of.day])
