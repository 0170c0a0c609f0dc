from datetime import date

import pytest
from django.contrib.auth.models import Group, User

from mvdds_ops.core.accounts.roles import sync_roles
from tests.factories.licenses import LicenseFactory

pytestmark = pytest.mark.django_db


def unfolded(client, role, page="/admin/"):
    sync_roles()
    user = User.objects.create(username=role, is_staff=True)
    user.groups.add(Group.objects.get(name=role))
    client.force_login(user)
    return [section["name"] for section in client.get(page).context["menu"] if section["unfolded"]]


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("role", "sections"),
    [
        ("Support", ["Complaints"]),
        ("Engineer", ["Sites", "Protection"]),
        ("Auditor", ["Sites", "Protection", "Complaints", "Filings", "Licenses"]),
    ],
)
def test_the_menu_unfolds_the_sections_of_ones_own_job(client, role, sections):
    assert unfolded(client, role) == sections


def test_the_section_of_the_page_is_unfolded_too(client):
    assert unfolded(client, "Support", "/admin/core/mail/") == ["Complaints", "System"]


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("role", "route"), [("Compliance", "do/draft-package/?kind=five_year"), ("Support", "change/")]
)
def test_a_date_leads_to_its_action_or_for_those_who_only_look_to_its_record(client, role, route):
    license = LicenseFactory(granted_on=date(2024, 1, 15))
    unfolded(client, role)
    text = client.get("/admin/calendar/", {"as_of": "2025-01-01"}).text
    assert f'<a href="/admin/licenses/license/{license.pk}/{route}">File the five-year' in text
