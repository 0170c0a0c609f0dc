"""Every rule is wired by `hooks.py`. The last test runs the others again with no admin module imported."""

import os
import subprocess
import sys
from datetime import date

import pytest
from django.urls import URLResolver

from complaints.actions.fieldwork import record_visit
from licenses.models.licenses import InForceRule
from mvdds_ops.core.models.base import unsealed_evidence
from stations.actions.commencement import commence_operation, start_construction
from stations.actions.operation import resume_site, suspend_site
from stations.actions.studies import study_site
from stations.engine.required import REQUIRED_CHECKS
from stations.models.studies import Study
from stations.queries.extensions import Extension
from stations.queries.studies import standings
from tests.factories.complaints import triaged_complaint
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site
from tests.factories.neighbors import IncumbentFactory, agreement
from tests.factories.partitions import consummated
from tests.factories.reports import record
from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory
from tests.factories.walk import refusal
from tests.installation import ROOT

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
NO_ADMIN = "tests.system.no_admin_settings"
KNOX, CAMPBELL = "47093", "47013"


@pytest.fixture(autouse=True)
def without_pages(settings, monkeypatch):
    """A refusal links to a page, and the first link would load the admin."""
    if os.environ["DJANGO_SETTINGS_MODULE"] == NO_ADMIN:
        monkeypatch.setattr("django.urls.base.get_resolver", lambda urlconf: Nowhere())
    yield
    if os.environ["DJANGO_SETTINGS_MODULE"] == NO_ADMIN:
        assert [name for name in sys.modules if name.endswith(".admin") and name.startswith(OURS)] == []


OURS = ("mvdds_ops", "licenses", "stations", "complaints", "reports")


class Nowhere(URLResolver):
    app_dict, namespace_dict = {}, property(lambda self: {"admin": ("", self)})

    def __init__(self):
        self.pattern = type("Pattern", (), {"converters": {}})

    def _reverse_with_prefix(self, *arguments, **options):
        return "/"


def test_a_study_has_every_check_in_order_and_goes_stale(walk):
    study = study_site(walk.site)
    assert study.result["check_order"] == [
        *("eirp", "band", "epfd", "epfd_sum", "pfd", "ngso_spacing", "border", "licensed_area", "survey"),
        *("quiet_zone", "rf_safety", "coordination", "incumbents"),
    ]
    assert [(name, study.checks[name]["title"]) for name in study.result["check_order"]] == [
        (name, title) for name, (title, rule) in REQUIRED_CHECKS.items()
    ]
    assert (study.verdict, standings([walk.site])[walk.site.pk].stale) == ("pass", False)
    DbsReceiverFactory()
    assert standings([walk.site])[walk.site.pk].stale


def test_the_gate_on_construction(walk):
    walk.notify()
    NgsoReceiverFactory()
    walk.list_ngso_receivers()
    study_site(walk.site)
    (reason,) = refusal(start_construction, walk.site)
    assert "“Spacing from NGSO receivers” fails" in reason


def test_the_gate_on_commencing(walk):
    walk.ready()
    IncumbentFactory(transmitter_eirp_dbm=0)
    study_site(walk.site)
    (reason,) = refusal(commence_operation, walk.site)
    assert "“Public-safety point-to-point links” fails" in reason


def test_a_resume_is_held_by_complaints_and_by_reports(complaint, complaint_site, go_to):
    site = complaint_site
    go_to(date(2030, 3, 1))
    site.license.tracked_from = date(2029, 2, 1)
    site.license.save()
    suspend_site(site, reason="Interference")
    record_visit(complaint, site=site, done_on=date(2030, 3, 1), technician="Tech", measured_epfd_dbw_m2_4khz=-150)
    go_to(date(2031, 3, 1))
    silence, interference = refusal(resume_site, site)
    assert ("no correction on record" in interference, "no operation on record for over 180 days" in silence) == (
        True,
        True,
    )


@pytest.mark.services
def test_a_partition_moves_the_records_of_every_app():
    license = LicenseFactory(counties=[KNOX, CAMPBELL], bidding_credit_percent=0)
    site = operating_site(license=license)
    complaint = triaged_complaint(license=license, site=site)
    agreement(license, theirs=["47009"], ours=[KNOX])
    record("subscriptions", license, f"A,2024-07-01,,,{KNOX}")
    new = consummated(license, [KNOX]).new_license
    assert (site.lock().license, complaint.lock().license) == (new, new)
    assert (new.coordination_agreements.count(), new.subscriptions.count()) == (1, 1)


def test_a_study_without_a_required_check_is_incomplete(walk, own_registry):
    walk.ready()
    own_registry(Extension)
    study = study_site(walk.site)
    assert [study.checks[name]["status"] for name in ("coordination", "incumbents")] == ["incomplete"] * 2
    assert study.verdict == "incomplete"
    assert len(refusal(commence_operation, walk.site)) == 2


@pytest.mark.parametrize("name", ["epfd", "ngso_spacing", "incumbents"])
def test_a_stored_pass_that_lacks_a_check_opens_no_gate(walk, name):
    walk.ready()
    study = walk.site.studies.first()
    del study.result["checks"][name]
    with unsealed_evidence():
        Study.objects.filter(pk=study.pk).update(result=study.result)
    title, rule = REQUIRED_CHECKS[name]
    assert refusal(commence_operation, walk.site) == [f"The study lacks the check “{title}”. ({rule})"]


def test_a_license_whose_standing_is_unknown_is_not_in_force(own_registry):
    license = LicenseFactory()
    assert license.in_force_on(date(2025, 1, 1))
    own_registry(InForceRule)
    assert not license.in_force_on(date(2025, 1, 1))


@pytest.mark.process
@pytest.mark.one_database
def test_the_same_holds_with_autodiscovery_off():
    chosen = ["-m", "not process", "-k", "not lacks and not without_a"]
    command = [sys.executable, "-m", "pytest", __file__, "-q", "-p", "no:cacheprovider", f"--ds={NO_ADMIN}", *chosen]
    apart = {name: value for name, value in os.environ.items() if not name.startswith(("PYTEST_", "MVDDS_TEST_"))}
    done = subprocess.run(command, cwd=ROOT, env=apart, capture_output=True, text=True)
    assert (done.returncode, "6 passed" in done.stdout) == (0, True), done.stdout + done.stderr
