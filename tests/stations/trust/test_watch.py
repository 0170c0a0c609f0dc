"""The watch over sites that are on the air, and the audit."""

import json
from datetime import date
from io import StringIO

import pytest
from django.core.management import call_command

from licenses.actions.terms import record_showing
from mvdds_ops.core.calendar.audit import mail_urgent_findings
from mvdds_ops.core.models.base import unsealed_evidence
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.models.mail import Mail
from stations.actions.studies import study_site
from stations.models.studies import Study
from stations.queries.studies import what_changed
from stations.tasks.studies import compare_study_inputs
from tests.factories import stations as make
from tests.factories.ground import store_ground
from tests.factories.licenses import FccOrderFactory, LicenseFactory
from tests.factories.life import operating_site
from tests.factories.reports import record
from tests.factories.trust import NEAR, findings
from tests.fixtures.staff import api_client, make_staff

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
# Under the beam on level ground. Ground that is 50 m higher lifts it into the beam.
HILLSIDE = {"latitude": 35.957, "longitude": -83.92}


@pytest.fixture
def on_air(no_study_pdf):
    site = operating_site(antenna__eirp_dbm_per_24mhz=0)
    make.survey_around(site)
    assert study_site(site).verdict == "pass"
    return site


def hill():
    return store_ground(lambda north_m, east_m: 270 + 50 * (north_m < -200), 35.96, -83.92, 0.05)


def audit(*options):
    status, output = 0, StringIO()
    try:
        call_command("audit", "--json", *options, stdout=output)
    except SystemExit as stop:
        status = stop.code
    return status, json.loads(output.getvalue())


@pytest.mark.parametrize(
    "change",
    [
        lambda site: make.DbsReceiverFactory(**NEAR),
        lambda site: FccOrderFactory(license=site.license, value=-5),
        lambda site: (make.DbsReceiverFactory(**HILLSIDE, shielding_db=4), hill()),
    ],
    ids=["dish", "order", "terrain"],
)
def test_a_site_that_becomes_unlawful_is_studied_again_and_staff_are_told_once(on_air, change, with_jobs):
    staff = {"a@example.com": None, "b@example.com": [on_air.license.licensee], "other@example.com": []}
    for address, licensees in staff.items():
        (user := make_staff("Engineer", licensees=licensees)).email = address
        user.save()
    change(on_air)
    for _ in range(2):
        with with_jobs():
            compare_study_inputs()
        mail_urgent_findings()
    assert [study.verdict for study in on_air.studies.all()] == ["fail", "pass"]
    assert [each.urgent for each in findings("unlawful_site")] == [True]
    assert sorted((mail.to[0], mail.subject[:7]) for mail in Mail.objects.all()) == [
        ("a@example.com", "Urgent:"),
        ("b@example.com", "Urgent:"),
    ]


@pytest.mark.services
def test_a_proposal_is_left_alone_and_a_study_that_cannot_run_is_not_tried_each_minute(on_air, with_jobs):
    study_site(proposal := make.SiteFactory())
    tile = hill()
    tile.file.storage.delete(tile.file.name)
    for _ in range(2):
        with with_jobs():
            compare_study_inputs()
    assert (proposal.studies.count(), list(Job.objects.values_list("status", flat=True))) == (1, ["failed"])
    assert "stale_study" in [each["kind"] for each in audit()[1]]


def test_deleting_the_terrain_that_failed_a_site_does_not_clear_the_finding(on_air):
    make.DbsReceiverFactory(**HILLSIDE, shielding_db=4)
    tile = hill()
    assert study_site(on_air).verdict == "fail"
    tile.delete()
    assert (study_site(on_air).verdict, len(findings("unlawful_site"))) == ("incomplete", 1)


def test_the_command_the_api_the_dashboard_and_the_pdf_give_the_same_list(
    on_air, api, admin_client, tmp_path, pdf_text
):
    operating_site(name="Never studied")
    assert audit()[0] == 0
    make.DbsReceiverFactory(**NEAR)
    status, listed = audit("--pdf", tmp_path / "audit.pdf")
    assert (status, api.get("/api/v1/audit/").json()) == (1, listed)
    assert [(each["kind"], each["site"], each["urgent"]) for each in listed] == [
        ("unlawful_site", on_air.name, True),
        ("operators_unconfirmed", None, False),
        ("unstudied_site", "Never studied", False),
    ]
    assert listed[0]["call_sign"] == on_air.license.call_sign
    pdfs = (tmp_path / "audit.pdf").read_bytes(), api.get("/api/v1/audit/pdf/").content
    for text in (*(admin_client.get(url).text for url in ("/admin/", "/admin/audit/")), *map(pdf_text, pdfs)):
        assert [each["message"] in text for each in listed] == [True] * 3
    outsider = api_client(make_staff("Compliance", licensees=[]))
    assert [each["kind"] for each in outsider.get("/api/v1/audit/").json()] == ["operators_unconfirmed"]


@pytest.mark.services
def test_the_api_starts_a_job_that_studies_the_stale_sites(on_air, with_jobs):
    make.DbsReceiverFactory(**NEAR)
    assert api_client(make_staff("Support")).post("/api/v1/audit/").status_code == 403
    with with_jobs():
        job = (api := api_client(make_staff("Compliance"))).post("/api/v1/audit/").json()["result"]
    assert (api.get(job).json()["status"], api.get("/api/v1/audit/").json()[0]["kind"]) == ("done", "unlawful_site")


@pytest.mark.parametrize(
    ("dish", "stale"),
    [({"latitude": 35.8}, False), (HILLSIDE | {"shielding_db": 4}, True), (NEAR | {"shielding_db": 20}, True)],
)
@pytest.mark.services
def test_a_pass_of_the_first_release_goes_stale_only_if_it_took_something_on_trust(on_air, dish, stale):
    make.DbsReceiverFactory(**dish)
    study = study_site(on_air)
    del study.result["rests_on"]
    study.result["checks"]["epfd"]["status"] = "pass"
    with unsealed_evidence():
        Study.objects.filter(pk=study.pk).update(result=study.result, verdict="pass", sha256=str(hash(str(dish))))
    assert bool(what_changed(study.lock())) is stale


@pytest.mark.parametrize(
    ("granted_on", "dark", "ended"),
    [
        (date(2016, 6, 1), "2023-01-10 12:00,2023-07-09 12:00", False),
        (date(2016, 6, 1), "2023-01-10 12:00,2023-07-10 12:00", True),
        (date(2016, 6, 1), "2019-01-10 12:00,2020-01-10 12:00", False),
        (date(2008, 6, 1), "2015-01-10 12:00,2016-01-10 12:00", False),
    ],
    ids=["180 days", "181 days", "before service was required", "before the rule"],
)
def test_a_long_silence_in_the_past_is_an_urgent_finding(granted_on, dark, ended):
    license = LicenseFactory(granted_on=granted_on, expires_on=date(2028, 6, 1))
    on_air_on = granted_on.replace(month=12)
    site = operating_site(license=license, commenced_on=on_air_on, dbs_notified_on=granted_on)
    stopped, resumed = dark.split(",")
    record("transmissions", license, f"{site.name},1,{on_air_on} 00:00,{stopped}", f"{site.name},1,{resumed}")
    assert [each.urgent for each in findings("permanent_discontinuance", as_of=date(2025, 1, 1))] == [True] * ended


def test_no_substantial_service_is_found_from_a_year_before_the_date_and_whenever_a_showing_claims_it(go_to):
    license = LicenseFactory()  # its five-year date is 2029-01-15
    assert [len(findings("no_substantial_service", as_of=date(2028, 1, day))) for day in (15, 16)] == [0, 1]
    go_to(date(2026, 3, 2))
    record_showing(license, kind="five_year", filed_on=date(2026, 3, 2))
    assert len(findings("no_substantial_service")) == 1
    operating_site(license=license)
    assert findings("no_substantial_service") == []
