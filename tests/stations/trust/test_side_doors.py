"""A recorded failure is cleared only by an action that says what cleared it."""

import csv
import re
from datetime import date
from io import StringIO

import pytest

from licenses.actions.orders import withdraw_order
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.errors import InputError, Refused
from stations.actions.commencement import commence_operation
from stations.actions.former import explain_former
from stations.actions.history import record_history
from stations.actions.notices import issue_notices
from stations.actions.operation import withdraw_site
from stations.actions.papers import record_paper
from stations.actions.replies import answer_objection, record_reply
from stations.actions.revisions import apply_revision
from stations.actions.studies import study_site
from stations.engine.operator_copy import operator_copy
from stations.models.operators import Operator
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.pdfs.waiver_letters import waiver_letters
from stations.queries.former import counted_against
from stations.queries.gates import Gates
from stations.queries.studies import receiver_results, what_changed
from tests.factories import stations as make
from tests.factories.licenses import FccOrderFactory, LicenseFactory
from tests.factories.neighbors import IncumbentFactory
from tests.factories.partitions import consummated
from tests.factories.tables import import_text
from tests.factories.trust import FAR, NEAR, check, findings, paper
from tests.factories.walk import DAY_90, refusal
from tests.fixtures.staff import api_client, make_staff

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def import_site(site, name=None, **dates):
    header = ",".join(["call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern", *dates])
    design = f"{site.license.call_sign},{name or site.name},35.96,-83.92,60,10,isotropic"
    return import_text("sites", f"{header}\n{','.join([design, *dates.values()])}\n")


@pytest.fixture
def failed(site):
    """By a dish that a notice of March 2024 would leave out."""
    make.DbsReceiverFactory(**NEAR, installed_on=date(2025, 1, 1))
    assert study_site(site).verdict == "fail"
    return site


@pytest.mark.parametrize("column", ["dbs_notified_on", "ngso_notified_on", "commenced_on"])
def test_a_studied_site_takes_no_earlier_date_from_a_file_under_any_name(failed, column):
    with pytest.raises(InputError, match="has been studied here.*Record earlier history"):
        import_site(failed, **{column: "2024-03-01"})
    withdraw_site(failed, reason="To start again")
    with pytest.raises(InputError, match="This tower failed its study"):
        import_site(failed, "Another name", **{column: "2024-03-01"})


def test_true_history_loads_with_a_reason_and_a_paper(failed, admin_user):
    dates = {"dbs_notified_on": date(2024, 3, 1), "commenced_on": date(2024, 6, 3)}
    assert "attach the paper" in refusal(record_history, failed, reason="Bought", document=None, **dates)[0]
    record_history(failed, user=admin_user, reason="Bought on the air", document=paper(), **dates)
    assert (failed.lock().status, failed.papers.get().created_by) == ("operating", admin_user)
    assert [each.urgent for each in findings("unlawful_site")] == [True]
    (fact,) = study_site(failed).rests_on
    assert (fact["kind"], "imported history" in fact["source"], findings("unlawful_site")) == (
        "not_of_record",
        True,
        [],
    )


def test_a_site_notified_here_keeps_its_own_steps_when_it_takes_history(walk):
    walk.notify()
    assert (
        "before the site's last step"
        in refusal(record_history, walk.site, reason="x", document=paper(), commenced_on=date(2026, 3, 1))[0]
    )
    walk.go_to(DAY_90)
    record_history(walk.site, reason="Switched on by the contractor", document=paper(), commenced_on=date(2026, 5, 1))
    assert list(walk.site.events.values_list("kind", "imported")) == [("notified", False), ("commenced", True)]


DISHES = "id,latitude,longitude,ground_elevation_m,address\nA,35.8,-83.9,270,\nB,35.81,-83.9,270,\n"
WAYS_OUT = {
    "a list reuses its ID": lambda api, url: import_text("dbs_receivers", f"{DISHES}D1,35.85,-83.9,270,9 Far Road\n"),
    "a list says that it moved": lambda api, url: import_text(
        "dbs_receivers", "id,latitude,longitude\nD1,35.85,-83.9\n", moved="yes"
    ),
    "deleted": lambda api, url: api.delete(url),
    "deleted in bulk": lambda api, url: DbsReceiver.objects.all().delete(),
    "moved": lambda api, url: api.patch(url, {"latitude": 35.85}),
    "lifted out of the beam": lambda api, url: api.patch(url, {"height_agl_m": 400}),
}


@pytest.mark.parametrize("way", WAYS_OUT)
@pytest.mark.services
def test_a_failing_dish_stays_in_the_study_until_someone_says_why_it_is_gone(site, api, admin_user, way):
    import_text("dbs_receivers", f"{DISHES}D1,35.955,-83.92,270,1 Near Road\n")
    study_site(site)
    WAYS_OUT[way](api, f"/api/v1/dbs-receivers/{DbsReceiver.objects.get(identifier='D1').pk}/")
    study = study_site(site)
    assert (study.verdict, study.result["worst_receivers"][0]["id"]) == ("fail", "D1 (earlier record)")
    assert check(make.SiteFactory())["status"] == "fail"
    body = {"records": study.result["earlier_records"], "reason": "The customer left"}
    assert api.post(f"/api/v1/sites/{site.pk}/actions/explain-changes/", body).status_code == 200
    assert what_changed(study) == ["the receivers that were changed or deleted"]
    study = study_site(site)
    assert study.verdict == "pass"
    assert f"by {admin_user}: The customer left" in study.rests_on[-1]["source"]


@pytest.mark.services
def test_an_ordinary_correction_meets_no_friction(site):
    harmless, failing = make.DbsReceiverFactory(**FAR), make.DbsReceiverFactory(**NEAR)
    harmless.delete()
    failing.latitude += 0.0001
    failing.save()
    study = study_site(site)
    assert (study.result["receiver_counts"]["total"], study.result["earlier_records"]) == (1, [])
    make.WaiverFactory(site=site, receiver=failing)
    assert study_site(site).verdict == "pass"


def test_a_waiver_does_not_follow_its_dishs_record_to_another_house(site):
    dish = make.DbsReceiverFactory(**NEAR)
    make.WaiverFactory(site=site, receiver=dish)
    dish.latitude = 35.95
    dish.save()
    assert [row["status"] for row in study_site(site).result["worst_receivers"]] == ["exceeds"]


@pytest.mark.parametrize(
    ("name", "add", "change"),
    [
        ("ngso_spacing", make.NgsoReceiverFactory, {"use": "test"}),
        ("ngso_spacing", make.NgsoReceiverFactory, None),
        ("incumbents", lambda: IncumbentFactory(transmitter_eirp_dbm=0), {"public_safety": False}),
        ("incumbents", lambda: IncumbentFactory(transmitter_eirp_dbm=0), {"transmitter_eirp_dbm": 90}),
        ("incumbents", lambda: IncumbentFactory(transmitter_eirp_dbm=0), None),
    ],
)
@pytest.mark.services
def test_so_does_an_ngso_receiver_or_a_public_safety_link(site, name, add, change):
    record = add()
    vars(record).update(change or {})
    record.save() if change else record.delete()
    assert check(site, name)["status"] == "fail"
    with pytest.raises(Refused, match="permission"):
        explain_former(site, user=make_staff("Compliance"), records=counted_against(site), reason="Gone")
    explain_former(site, records=counted_against(site), reason="Gone")
    assert check(site, name)["status"] in ("pass", "attention")


@pytest.mark.services
def test_a_consent_that_a_step_rests_on_can_be_neither_moved_nor_deleted(walk, admin_user):
    other = make.SiteFactory()
    consents = {
        "waivers": (make.WaiverFactory(site=walk.site), {"site": other.pk}),
        "spacing-agreements": (make.SpacingAgreementFactory(site=walk.site, operator=walk.ngso), {"site": other.pk}),
        "coordination-agreements": (walk.site.license.coordination_agreements.get(), {"license": other.license_id}),
    }
    unused = make.WaiverFactory(site=other)
    walk.on_air()
    api = api_client(admin_user)
    for route, (record, move) in consents.items():
        url = f"/api/v1/{route}/{record.pk}/"
        assert ["must be retained" in reply.text for reply in (api.patch(url, move), api.delete(url))] == [True, True]
        assert api.patch(url, {"signed_on": "2024-02-02"}).status_code == 200
    assert api.patch(f"/api/v1/waivers/{unused.pk}/", {"site": walk.site.pk}).status_code == 200


@pytest.mark.services
def test_whoever_commences_is_shown_the_claims_and_each_is_a_finding_until_its_paper_is_in(
    walk, admin_client, admin_user
):
    import_text(
        "dbs_receivers",
        "id,latitude,longitude,ground_elevation_m,waiver_signed_on,shielding_db\n"
        "W,35.955,-83.92,270,2026-01-05,\nS,35.955,-83.92,270,,5\n",
    )
    walk.ready()
    admin_client.force_login(admin_user)
    page = admin_client.get(url := action_url(walk.site, "commence")).text
    assert "A waiver date in the list, for 1 dish (W). Entered on 2026-03-02 (imported from" in page
    assert "Building shielding in the list, for 1 dish (S)" in page
    admin_client.post(url)
    event = walk.site.events.last()
    assert (event.kind, event.created_by, event.note.count("(a claim)")) == ("commenced", admin_user, 2)
    assert [each.title[-6:] for each in findings("unbacked_claim")] == ["dish W", "dish S"]
    waived, shielded = DbsReceiver.objects.order_by("pk")
    make.WaiverFactory(receiver=waived)  # for another site
    record_paper(
        walk.site, kind="shielding", made_by="A. Surveyor", signed_on=DAY_90, document=paper(), dishes=[shielded]
    )
    study_site(walk.site)
    assert [each.title[-6:] for each in findings("unbacked_claim")] == ["dish W"]
    make.WaiverFactory(site=walk.site, receiver=waived)
    study_site(walk.site)
    assert findings("unbacked_claim") == []


def test_a_papers_level_governs_a_date_in_the_list(site):
    dish = make.DbsReceiverFactory(**NEAR, waiver_signed_on=date(2024, 2, 1))
    make.WaiverFactory(site=site, receiver=dish, agreed_epfd_dbw_m2_4khz=-160)
    assert check(site)["status"] == "fail"


@pytest.mark.services
def test_a_stricter_order_follows_its_site_and_goes_only_with_a_reason(site, api):
    order = FccOrderFactory(license=site.license, value=5, site_name=site.name.upper())
    assert api.patch(f"/api/v1/sites/{site.pk}/", {"name": "Renamed"}).status_code == 200
    assert check(site, "eirp")["status"] == "fail"
    url = f"/api/v1/fcc-orders/{order.pk}/"
    replies = api.delete(url), api.patch(url, {"value": 14}), api.patch(url, {"site_name": "Elsewhere"})
    assert ["use Withdraw" in reply.text for reply in replies] == [True] * 3
    assert api.patch(url, {"conditions": "None"}).status_code == 200
    assert api.patch(f"/api/v1/sites/{site.pk}/", {"license": LicenseFactory().pk}).status_code == 200
    assert check(site, "eirp")["status"] == "fail"
    withdraw_order(site.lock().license.orders.get(), reason="It was for another licensee")
    assert check(site, "eirp")["status"] == "pass"


@pytest.mark.services
def test_a_partition_conveys_each_stricter_limit_and_no_relaxed_one():
    license = LicenseFactory(counties=["47093", "47013"], bidding_credit_percent=0)
    sold, kept = make.SiteFactory(license=license), make.SiteFactory(license=license, latitude=36.38, longitude=-84.12)
    stricter = [("eirp", 5, sold.name), ("epfd", -170, ""), ("ngso_spacing", 12, ""), ("pfd", -140, "Not built yet")]
    for subject, value, name in [*stricter, ("eirp", 5, kept.name), ("pfd", -130, ""), ("border", 5, sold.name)]:
        FccOrderFactory(license=license, subject=subject, value=value, site_name=name)
    new = consummated(license, ["47093"]).new_license
    assert sorted(new.orders.values_list("subject", "value", "site_name")) == sorted(stricter)
    assert {each.title.partition("the site ")[2][:13] for each in findings("order_without_site")} == {"Not built yet"}


@pytest.fixture
def objection(walk):
    return record_reply(walk.ready()[0], received_on=DAY_90, position="objects")


@pytest.mark.services
def test_an_answer_with_no_outcome_leaves_the_objection_disputed_on_the_gate_and_in_the_audit(
    walk, objection, api, admin_client
):
    assert "required" in admin_client.post(action_url(objection, "answer-objection"), {"answer": "Noted."}).text
    assert (
        api.post(f"/api/v1/dbs-replies/{objection.pk}/actions/answer-objection/", {"answer": "Noted."}).status_code
        == 200
    )
    assert "Alpha Dish is still disputed" in admin_client.get(action_url(walk.site, "commence")).text
    commence_operation(walk.site)
    assert len(findings("disputed_objection")) == 1
    assert "Attach" in refusal(answer_objection, objection, answer="Withdrawn", resolution="withdrawn")[0]
    answer_objection(objection, answer="They withdrew it", resolution="withdrawn", document=paper())
    assert findings("disputed_objection") == []


@pytest.mark.services
def test_the_site_changed_only_if_a_revision_was_applied(walk, objection):
    assert "No revision" in refusal(answer_objection, objection, answer="Less power", resolution="site_changed")[0]
    apply_revision(walk.revise(eirp_dbm_per_24mhz=-3)[0])
    answer_objection(objection, answer="Less power", resolution="site_changed")
    assert not any("disputed" in each.text for each in Gates(walk.site.lock()).cautions())


def test_the_known_operators_are_offered_and_a_finding_stays_until_the_list_is_confirmed(client):
    client.force_login(make_staff("Compliance"))
    make.DbsOperatorFactory(name="DirecTV LLC")
    page = client.get("/admin/operators/").text
    assert ("DISH Network" in page, "DIRECTV: DBS" in page, "January 2021" in page) == (True, False, True)
    assert "No active NGSO operator" in client.post("/admin/operators/", {"checked_against": "The FCC's list"}).text
    client.post("/admin/operators/", {"names": ["DISH Network", "OneWeb"]})
    assert (Operator.objects.count(), len(findings("operators_unconfirmed"))) == (3, 1)
    client.post("/admin/operators/", {"checked_against": "The FCC's list"})
    assert findings("operators_unconfirmed") == []
    Operator.objects.filter(name="OneWeb").update(active=False)
    assert len(findings("operators_unconfirmed")) == 1
    assert api_client(make_staff("Engineer")).post("/api/v1/operator-lists/", {"source": "x"}).status_code == 400


@pytest.mark.services
def test_a_dbs_notice_is_signed_lists_every_dish_and_gives_away_no_other_tower(walk, pdf_text):
    rows = "".join(f"K{n},{35.8 + n / 1e4},-83.9,{'Beta Dish' if n % 5 == 0 else 'Alpha Dish'}\n" for n in range(50))
    for author, latitude, radius_km in [("Wide", "35.87654", "40"), ("Afar", "36.23456", "2")]:
        area = {"author": author, "latitude": latitude, "longitude": "-83.9", "radius_km": radius_km}
        import_text("dbs_receivers", "id,latitude,longitude,operator\n" + rows * (author == "Wide"), **area)
    study = study_site(walk.site)
    (notice,) = issue_notices(
        walk.site, operators=[walk.dbs], send_by_email=True, signer_name="Jo Example", signer_title="Counsel"
    )
    text, ours = pdf_text(notice.document.read_bytes()), {f"K{n}" for n in range(50) if n % 5}
    assert [secret for secret in ("35.87654", "36.23456", "Afar") if secret in text] == []
    assert ("by Wide" in text, "/s/ Jo Example, Counsel" in text, notice.dish_list.sha256 in text.replace(" ", "")) == (
        True,
    ) * 3
    assert {word for word in text.split() if word[0] == "K" and word[1:].isdigit()} == ours
    assert {
        row["id"] for row in csv.DictReader(StringIO(Mail.objects.get().enclosure.read_bytes().decode("utf-8-sig")))
    } == ours
    assert "35.87654" not in str(operator_copy(study.result, receiver_results(study), "Alpha Dish")[0])
    assert findings("unsigned_notice") == []


def test_a_notice_with_no_signer_is_a_finding_until_a_signed_copy_is_on_record(walk):
    walk.notify()
    assert len(findings("unsigned_notice")) == 1
    record_paper(walk.site, kind="notice", made_by="Jo Example", signed_on=walk.site.today(), document=paper())
    assert findings("unsigned_notice") == []


def test_a_waiver_letter_asks_for_enough_to_pass_on_unknown_ground(site, pdf_text):
    dish = make.DbsReceiverFactory(latitude=35.955, longitude=-83.92)
    study_site(site)
    level = float(re.search(r"agree to (-[\d.]+) dBW", pdf_text(waiver_letters(site).content))[1])
    waiver = make.WaiverFactory(site=site, receiver=dish, agreed_epfd_dbw_m2_4khz=level - 0.11)
    assert check(site)["status"] == "incomplete"
    waiver.agreed_epfd_dbw_m2_4khz = level
    waiver.save()
    assert check(site)["status"] == "pass"


def test_a_statement_backs_relaxed_assumptions_only_as_they_were(walk):
    """At 0 dBm the dish is over the limit by 0.4 dB, so a factor of 0 or 0.2 dB in place of 1 dB passes it."""

    def claims():
        return [fact["claim"] for fact in study_site(walk.site.lock()).rests_on if fact["kind"] == "assumptions"]

    make.DbsReceiverFactory(**NEAR)
    Site.objects.update(interference_factor_db=0.2)
    assert claims() == [True]
    record_paper(walk.site, kind="assumptions", made_by="An engineer", signed_on=walk.site.today(), document=paper())
    assert claims() == [False]
    Site.objects.update(interference_factor_db=0)
    assert claims() == [True]
