"""Each role starts with its own work, and each count opens a list of exactly that many rows."""

import html
import re
from datetime import timedelta

import pytest
from django.utils import timezone

from complaints.actions.intake import file_complaint
from complaints.models.complaints import Complaint
from mvdds_ops.core.models.mail import Mail
from reports.actions.annual import draft_annual_report
from stations.actions.studies import study_site
from stations.models.sites import Site
from tests.factories.life import operating_site
from tests.factories.reports import serving_station
from tests.factories.stations import DbsReceiverFactory, SiteFactory, survey_around
from tests.factories.tables import import_text
from tests.factories.trust import NEAR
from tests.fixtures.staff import make_staff

pytestmark = pytest.mark.django_db
COUNTED_LINK = re.compile(r'<a href="(/admin/[^"]*)">(?:<strong>|\w+ (?:to )?the oldest of )?(\d+)(?:</strong>)? ')


@pytest.fixture
def work(no_study_pdf):
    """Beside each counted row stands one that a looser list would show too."""
    draft_annual_report(license := serving_station(), year=2025)
    survey_around(studied := operating_site(name="Studied", license=license, latitude=35.9))
    study_site(studied)
    DbsReceiverFactory(**NEAR)
    for status in ("proposed", "withdrawn"):
        Site.objects.filter(pk=study_site(SiteFactory(license=license)).site_id).update(status=status)
    import_text("dbs_receivers", "id,address\nA,1 Elm St")
    for honeypot in (True, False, False, False):
        file_complaint(received_at=timezone.now() - timedelta(days=40), honeypot=honeypot)
    answered, *others = Complaint.objects.order_by("-pk")
    Complaint.objects.filter(pk__in=[answered.pk, *(each.pk for each in others[1:])]).update(
        license=license, site_count=0
    )
    Complaint.objects.filter(pk=answered.pk).update(responded_on=answered.received_on)
    for status in ("failed", "sent"):
        Mail.objects.create(key=status, status=status, to=["pat@example.com"])


def test_each_count_opens_exactly_its_rows(work, admin_client):
    links = [(html.unescape(url), int(count)) for url, count in COUNTED_LINK.findall(admin_client.get("/admin/").text)]

    def rows_at(url):
        context = admin_client.get(url).context
        return context["cl"].result_count if "cl" in context else context["page"].paginator.count

    assert [(url, rows_at(url)) for url, _ in links] == links
    counted = " ".join(url for url, count in links if count)
    wanted = [
        "unproven",
        "to-mend",
        "view=unanswered",
        "view=unclosed",
        "view=failing",
        "only=overdue",
        "=draft",
        "late",
    ]
    assert [part for part in wanted if part not in counted] == []


@pytest.mark.one_database
def test_each_role_starts_with_its_own_work(work, client):
    def first_heading(role):
        client.force_login(make_staff(role))
        return re.search(r"<h2>(.+)</h2>", client.get("/admin/").text)[1]

    roles = {"Engineer": "Sites", "Support": "Complaints", "Compliance": "Filings", "Auditor": "Dates and findings"}
    assert {role: first_heading(role) for role in roles} == roles
