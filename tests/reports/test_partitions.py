from datetime import date

import pytest

from licenses.queries.partition_parts import Division
from mvdds_ops.core.calendar.agenda import Scope
from reports.actions.partition import subscribers_by_county
from reports.deadlines.discontinuance import discontinuance
from reports.queries.annual import report_figures
from reports.queries.holdings import sites_held_on
from tests.factories.life import operating_site
from tests.factories.partitions import consummated
from tests.factories.reports import record, station

pytestmark = pytest.mark.django_db

KNOX, CAMPBELL, SCOTT = "47093", "47013", "47151"
CLOSING = date(2025, 12, 1)
SENT = ("Ridge,Both,2023-01-01", "North,Both,2023-01-01", "North,Local,2023-01-01,,yes")


@pytest.fixture
def license():
    """Ridge is in Knox County, and North in Campbell County."""
    license = station(counties=[KNOX, CAMPBELL, SCOTT])
    place = {"latitude": 36.38, "longitude": -84.12}
    operating_site(license=license, name="North", commenced_on=date(2023, 1, 1), dbs_notified_on=None, **place)
    record("transmissions", license, *SENT)
    record("outages", license, "North,2024-05-01,2024-05-04")
    record(
        "subscriptions",
        license,
        *(f"stays,2023-01-01,,,{KNOX}", "unplaced,2023-01-01,,Both"),
        *(f"goes,2023-01-01,,Both,{CAMPBELL}", f"goes,2025-12-01,2025-12-05,Both,{CAMPBELL}"),
        *(f"left,2023-01-01,2025-11-30,,{CAMPBELL}", f"joins,2025-12-02,,,{CAMPBELL}"),
    )
    license.channels.filter(name="Local").update(consent_starts_on=date(2023, 1, 1))
    return license


def test_the_preview_counts_each_current_subscriber_once_by_county(license):
    division = Division(license, CLOSING, frozenset([CAMPBELL]), frozenset([KNOX, CAMPBELL, SCOTT]))
    assert subscribers_by_county(division, None) == {KNOX: 1, CAMPBELL: 1, None: 1}


def test_each_side_reports_its_own_part_of_the_year_and_earlier_years_stay_as_they_were(license):
    before = report_figures(license, 2024)
    new = consummated(license, [CAMPBELL], CLOSING).new_license
    assert report_figures(license, 2024) == before

    seller, buyer = report_figures(license, 2025), report_figures(new, 2025)
    names = ("subscribers", "transmission_hours", "local_broadcast_hours", "outages")
    assert [seller[name] for name in names] == [4, 8760, 8760 - 744, []]
    assert [buyer[name] for name in names] == [2, 744, 744, []]
    assert [row["outages"] for row in seller["channels"]] == [[], []]
    assert "Campbell County, TN (through 2025-11-30)" in seller["counties"]
    assert [report_figures(side, 2026)["subscribers"] for side in (license, new)] == [2, 2]
    assert new.channels.get(name="Local").consent_on(CLOSING) == ("fail", "Missing")
    assert record("transmissions", license, *SENT).unchanged == 3


def test_a_site_is_traced_through_two_partitions(license):
    second = consummated(license, [CAMPBELL, SCOTT], date(2025, 3, 1)).new_license
    third = consummated(second, [CAMPBELL], CLOSING).new_license
    hours = [report_figures(side, 2025)["local_broadcast_hours"] for side in (license, second, third)]
    assert hours == [59 * 24, 275 * 24, 31 * 24]
    assert [len(sites_held_on(license, day)) for day in (date(2025, 2, 28), date(2025, 3, 1))] == [2, 1]
    # The second license has had no site since the closing.
    found = [row for row in discontinuance(Scope(as_of=date(2026, 1, 1))) if row.kind == "discontinuance"]
    assert [(row.license, row.due_on) for row in found] == [(second, date(2026, 5, 30))]
