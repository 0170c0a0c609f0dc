from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from licenses.actions.terms import grant_renewal, record_renewal_filed
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from stations.actions.commencement import commence_operation
from stations.actions.history import confirm_imported_notice, import_history
from stations.deadlines import life
from stations.models.sites import Site
from stations.queries.clocks import history_dates_of, study_dates
from stations.queries.complaint_years import complaint_years
from stations.queries.site_dates import site_dates
from tests.factories.licenses import LicenseeFactory
from tests.factories.life import operating_site, restart_complaint_year
from tests.factories.stations import DbsOperatorFactory, SiteFactory
from tests.factories.walk import refusal, site_deadlines

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


@pytest.mark.services
def test_history_loads_once_is_marked_and_can_be_corrected():
    site = SiteFactory()
    dates = {"dbs_notified_on": date(2024, 3, 1), "commenced_on": date(2024, 6, 3)}
    assert import_history(site, **dates)
    assert not import_history(site, **history_dates_of([site])[site.pk])
    assert list(site.events.values_list("kind", "imported")) == [("notified", True), ("commenced", True)]
    assert import_history(site, commenced_on=date(2024, 6, 4), retired_on=date(2025, 1, 2))
    assert (site.status, site.commenced_on, site.imported) == ("retired", date(2024, 6, 4), True)


def test_with_no_notice_date_the_cutoff_is_unknown():
    operator, site = DbsOperatorFactory(), operating_site(dbs_notified_on=None)
    [year] = complaint_years([site])[site.pk]
    assert (year.cutoff(operator.pk), year.cutoff(None), year.earliest_cutoff) == (None, None, None)
    assert [year.covers(day) for day in (date(2024, 6, 2), date(2025, 6, 3), date(2025, 6, 4))] == [False, True, False]


def test_a_restart_leaves_the_old_year_standing():
    site = operating_site()
    restart_complaint_year(site, on=date(2025, 1, 10), dbs_notified_on=date(2024, 10, 1))
    years = complaint_years([site])[site.pk]
    assert [(year.restart, year.cutoff(None)) for year in years] == [
        (False, date(2024, 3, 31)),
        (True, date(2024, 10, 31)),
    ]


def test_renewal_and_assignment_restart_nothing(go_to):
    go_to(date(2033, 12, 1))
    site = operating_site(date(2033, 6, 1), date(2033, 2, 1), license__tracked_from=date(2033, 1, 1))
    before = complaint_years([site])
    record_renewal_filed(site.license, filed_on=date(2033, 11, 15))
    grant_renewal(site.license, granted_on=date(2033, 12, 1))
    site.license.licensee = LicenseeFactory()
    site.license.save()
    assert complaint_years([site]) == before
    assert site_deadlines(site, date(2034, 2, 1)) == [("complaint_window_closes", date(2034, 6, 1), False)]


def test_an_import_is_no_way_round_the_gate(walk, go_to):
    assert "in the future" in refusal(import_history, walk.site, commenced_on=date(2026, 3, 3))[0]
    go_to(date(2026, 3, 3))
    assert "tracked here since 2026-03-02" in refusal(import_history, walk.site, commenced_on=date(2026, 3, 3))[0]
    walk.notify(walk.ngso)
    assert "recorded here" in refusal(import_history, walk.site, dbs_notified_on=date(2025, 1, 1))[0]


def test_an_imported_notice_does_not_cover_an_operator_added_later(walk):
    import_history(walk.site, dbs_notified_on=date(2025, 11, 3))
    late = DbsOperatorFactory(name="Late Dish")
    assert study_dates(walk.site).dbs_notified_on(late.pk) is None
    assert any("Late Dish was put on record after" in reason for reason in refusal(commence_operation, walk.site))
    confirm_imported_notice(walk.site, operator=late, reference="Certified mail 7001")
    assert study_dates(walk.site).dbs_notified_on(late.pk) == date(2025, 11, 3)


def test_imported_dates_give_their_deadlines_with_no_operator_on_record():
    site = operating_site(date(2024, 6, 3), date(2024, 3, 1), date(2024, 3, 1))
    assert site_deadlines(site, date(2024, 3, 1)) == [
        ("ngso_response_due", date(2024, 3, 15), False),
        ("dbs_record_cutoff", date(2024, 3, 31), False),
        ("dbs_response_due", date(2024, 4, 15), False),
        ("earliest_start", date(2024, 5, 30), False),
        ("ngso_redetermination", date(2025, 3, 1), False),
    ]
    assert site_deadlines(site, date(2025, 6, 3)) == [("complaint_window_closes", date(2025, 6, 3), False)]
    assert site_deadlines(site, date(2025, 6, 4)) == []


def test_the_notice_is_due_90_days_before_the_planned_start_unless_that_is_before_tracking():
    site = SiteFactory(planned_start_on=date(2026, 5, 31), license__tracked_from=date(2026, 3, 2))
    assert site_deadlines(site, date(2026, 3, 2)) == [("dbs_notice_due", date(2026, 3, 2), False)]
    assert site_deadlines(site, date(2026, 3, 3)) == [("dbs_notice_due", date(2026, 3, 2), True)]
    earlier = SiteFactory(planned_start_on=date(2026, 5, 30), license=site.license)
    assert site_deadlines(earlier, date(2026, 3, 3)) == []


def test_deadlines_and_alerts_make_no_query_per_site(walk):
    sources = [
        life.site_deadlines,
        life.unread_replies,
        life.unsent_notices,
        life.blocked_sites,
        life.commissioning_faults,
    ]

    def queries_after_adding(count):
        for _ in range(count):
            operating_site(date(2026, 1, 5))
            import_history(SiteFactory(), dbs_notified_on=date(2026, 2, 2), ngso_notified_on=date(2026, 2, 2))
        with CaptureQueriesContext(connection) as queries:
            assert len([item for source in sources for item in source(Scope())]) > 4 * count
        return len(queries)

    assert queries_after_adding(1) == queries_after_adding(4)


@pytest.mark.parametrize("days", [-1, 0, 2, 3, 364, 365, 366, 369])
def test_the_calendar_and_a_sites_own_page_agree_on_its_dates(days):
    day = date(2024, 6, 3) + timedelta(days)
    plain = operating_site(name="Plain")
    restarted, retired = (operating_site(name=name, license=plain.license) for name in ("Restarted", "Retired"))
    restart_complaint_year(restarted, on=date(2025, 1, 10), dbs_notified_on=date(2024, 10, 1))
    import_history(retired, retired_on=date(2024, 8, 1))
    sites = Site.objects.filter(license=plain.license)
    own = [each for each in site_dates(sites, lambda license: day) if each.days_left >= 0]
    listed = [each for each in open_deadlines(Scope(as_of=day)) if each.site and each.kind != "commissioning_due"]
    assert listed == sorted(own, key=lambda each: (each.due_on, each.key))
    closing = [each.due_on for each in listed if (each.site, each.kind) == ("Plain", "complaint_window_closes")]
    assert closing == ([date(2025, 6, 3)] if 0 <= days <= 365 else [])
