import re
from datetime import date

import pytest
from django.core import mail as sent_mail

from mvdds_ops.core.background.mail import send_mail
from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.errors import Refused
from stations.actions.deliveries import email_notice, record_delivery, record_receipt, void_delivery
from stations.actions.notices import issue_notices
from stations.actions.operation import withdraw_site
from stations.actions.studies import study_site
from stations.models.notices import Notice
from stations.models.sites import Site
from stations.models.surveys import Survey
from stations.pdfs.notice_parts import degrees_minutes_seconds
from stations.pdfs.waiver_letters import waiver_letters
from stations.queries.clocks import study_dates
from stations.queries.studies import over_limit
from stations.queries.timeline import timeline
from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory, SurveyFactory, WaiverFactory
from tests.factories.walk import NOTICE_DAY, refusal

pytestmark = pytest.mark.one_database

ITEMS = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"]


def ngso_notice(walk):
    return issue_notices(walk.site, operators=[walk.ngso])[0]


def test_the_dbs_notice_has_six_items_and_only_its_own_operators_customers(walk, pdf_text):
    DbsReceiverFactory(operator=walk.dbs, address="1 <b>Nguyễn</b> & Sons Way", latitude=35.95, longitude=-83.92)
    DbsReceiverFactory(operator=walk.other_dbs, address="2 Rival Road", latitude=35.951, longitude=-83.92)
    NgsoReceiverFactory(identifier="SECRET-7", latitude=36.01234)
    study = study_site(walk.site)
    assert study.result["receiver_counts"]["total"] == 2
    text = pdf_text(issue_notices(walk.site, operators=[walk.dbs])[0].document.read_bytes())
    assert re.findall(r" \(([ivx]+)\) [A-Z]", text) == ITEMS[:6]
    for words in ["35° 57′ 36.00″ N", "83° 55′ 12.00″ W", "0 dBm per 24 MHz", "60 m", "Azimuth 180°", "altitude -1°"]:
        assert words in text
    assert "South Knoxville" in text
    assert "1 <b>Nguyễn</b> & Sons Way" in text
    assert not re.search("Rival|SECRET|36.012|NGSO", text)


def test_the_ngso_notice_has_nine_items_and_a_height_for_each_antenna(walk, pdf_text):
    walk.site.antennas.create(
        height_agl_m=50, eirp_dbm_per_24mhz=-3, pattern="isotropic", emission_designator="6M00D7W"
    )
    text = pdf_text(ngso_notice(walk).document.read_bytes())
    assert re.findall(r" \(([ivx]+)\) [A-Z]", text) == ITEMS
    for words in [walk.site.license.licensee.name, "42.0 m (60 m", "32.0 m (50 m", "24M0G7W", "6M00D7W", "sector horn"]:
        assert words in text


@pytest.mark.services
def test_a_notice_with_items_missing_is_refused_with_each_and_none_is_issued(walk):
    Site.objects.update(haat_m=None, service_area_description=" ")
    walk.site.antennas.update(emission_designator="")
    Survey.objects.filter(kind="dbs").delete()
    study_site(Site.objects.get())
    reasons = refusal(issue_notices, walk.site, operators=walk.operators)
    assert sorted(reason.rpartition(" (§")[2][:-1] for reason in reasons) == [
        "101.103(f)(1)(iv)",
        "101.103(f)(1)(ix)",
        "101.103(f)(1)(viii)",
        "101.1440(d)(1)(v)",
        "101.1440(d)(1)(vi)",
    ]
    assert not Notice.objects.exists()


def test_a_notice_cannot_be_changed_or_doubled_and_starts_nothing_by_being_issued(walk):
    notice = ngso_notice(walk)
    with pytest.raises(Refused):
        notice.save()
    assert "already been issued" in refusal(ngso_notice, walk)[0]
    assert Site.objects.get().status == "proposed"
    assert any("Gamma Orbit has not been sent" in alert.title for alert in open_alerts(Scope()))


def test_an_email_starts_the_clock_on_the_local_day_that_it_really_goes_out(walk, go_to):
    notice = ngso_notice(walk)
    delivery = email_notice(notice)
    assert study_dates(walk.site).ngso_test_on(walk.ngso.pk) is None
    assert "already been emailed" in refusal(email_notice, notice)[0]
    go_to(date(2026, 3, 4), hour=23)
    send_mail(delivery.mail_id)
    assert study_dates(walk.site).ngso_test_on(walk.ngso.pk) == date(2026, 3, 4)
    assert Site.objects.get().status == "notified"
    [message] = sent_mail.outbox
    assert message.to == [walk.ngso.email]
    assert message.attachments[0][1] == notice.document.read_bytes()


@pytest.mark.services
def test_with_no_mail_server_no_clock_starts(walk, settings):
    settings.MVDDS_MAIL_CONFIGURED = False
    delivery = email_notice(ngso_notice(walk))
    send_mail(delivery.mail_id)
    delivery.refresh_from_db()
    assert (delivery.sent_on, Site.objects.get().status) == (None, "proposed")
    assert any("Gamma Orbit has not been sent" in alert.title for alert in open_alerts(Scope()))


@pytest.mark.services
def test_a_notice_of_a_design_that_has_since_changed_does_not_count(walk):
    notice = ngso_notice(walk)
    delivery = email_notice(notice)
    walk.site.antennas.update(eirp_dbm_per_24mhz=5)
    send_mail(delivery.mail_id)
    assert study_dates(walk.site).ngso_test_on(walk.ngso.pk) is None
    [reason] = refusal(record_delivery, notice, method="courier", sent_on=NOTICE_DAY, reference="1Z")
    assert "design has changed" in reason


@pytest.mark.services
def test_voiding_or_withdrawing_keeps_a_waiting_email_from_going_out(walk):
    notice = ngso_notice(walk)
    delivery = email_notice(notice)
    void_delivery(delivery, reason="Wrong address")
    send_mail(delivery.mail_id)
    delivery = email_notice(notice)
    withdraw_site(walk.site, reason="No lease")
    send_mail(delivery.mail_id)
    assert sent_mail.outbox == []


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"sent_on": date(2026, 3, 1)}, "when the notice was issued"),
        ({"sent_on": date(2026, 3, 3)}, "through today"),
        ({"received_on": date(2026, 3, 1)}, "date received"),
        ({"received_on": date(2026, 3, 3)}, "date received"),
        ({"reference": " "}, "proof"),
        ({"method": "imported"}, "how the notice was delivered"),
    ],
)
def test_another_delivery_needs_possible_dates_and_proof(walk, inputs, words):
    inputs = {"method": "courier", "sent_on": NOTICE_DAY, "reference": "1Z", **inputs}
    [reason] = refusal(record_delivery, ngso_notice(walk), **inputs)
    assert words in reason


def test_a_second_copy_keeps_the_clock_and_a_second_notice_restarts_it(walk, go_to):
    [first] = walk.notify(walk.ngso)
    go_to(date(2026, 3, 9))
    record_delivery(first.notice, method="courier", sent_on=date(2026, 3, 9), reference="1Z")
    assert study_dates(walk.site).ngso_test_on(walk.ngso.pk) == NOTICE_DAY
    record_receipt(first, received_on=date(2026, 3, 5))
    assert "cut the time" in refusal(record_receipt, first, received_on=date(2026, 3, 4))[0]
    walk.notify(walk.ngso)
    assert study_dates(walk.site).ngso_test_on(walk.ngso.pk) == date(2026, 3, 9)


def test_a_dish_with_no_provider_counts_until_every_operator_is_notified(walk, go_to):
    walk.notify(walk.dbs)
    assert study_dates(walk.site).dbs_notified_on(None) is None
    go_to(date(2026, 3, 9))
    walk.notify(walk.other_dbs)
    dates = study_dates(walk.site)
    assert (dates.dbs_notified_on(walk.dbs.pk), dates.dbs_notified_on(None)) == (NOTICE_DAY, date(2026, 3, 9))


def test_seconds_that_round_up_carry_into_the_degrees():
    assert degrees_minutes_seconds(-83.9999999, "EW") == "84° 00′ 00.00″ W"


def test_a_waiver_at_the_level_in_the_letter_clears_that_customer(walk, pdf_text):
    dish = DbsReceiverFactory(latitude=35.9565, longitude=-83.92, ground_elevation_m=270, address="9 Łukasz Lane")
    DbsReceiverFactory(address="1 Far Away")
    [over] = over_limit(study_site(walk.site))
    text = pdf_text(waiver_letters(walk.site).content)
    level = float(re.search(r"up to (-[\d.]+) dBW", text)[1])
    assert "9 Łukasz Lane" in text
    assert "Far Away" not in text
    assert 0 < level - over.epfd_dbw_m2_4khz <= 0.101
    WaiverFactory(site=walk.site, receiver=dish, agreed_epfd_dbw_m2_4khz=level)
    assert "out of date" in refusal(waiver_letters, walk.site)[0]
    assert [row.status for row in over_limit(study_site(walk.site))] == ["waived"]
    assert "no such customer" in refusal(waiver_letters, walk.site)[0]


@pytest.mark.parametrize(
    ("planned_on", "words"), [(date(2026, 5, 30), "As soon as the 90 days"), (date(2026, 5, 31), "2026-05-31")]
)
def test_the_dbs_notice_names_its_surveys_and_no_start_inside_the_90_days(walk, pdf_text, planned_on, words):
    Site.objects.update(planned_start_on=planned_on)
    SurveyFactory(operator=walk.other_dbs, author="Rival Surveyors")
    walk.site.refresh_from_db()
    text = pdf_text(walk.notify(walk.dbs)[0].notice.document.read_bytes())
    assert f"Planned start {words}" in text
    assert "part or all of the EPFD contour, by Example Field Services" in text
    assert "Rival" not in text
    [planned] = [entry for entry in timeline(walk.site) if entry.text == "Planned start"]
    assert ("no start before 2026-05-31" in planned.detail) is (planned_on.day == 30)
