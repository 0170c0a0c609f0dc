import pytest
from django.contrib.auth.models import Group, User

from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.accounts.roles import sync_roles
from tests.factories.licenses import LicenseeFactory

pytestmark = pytest.mark.django_db


@pytest.fixture
def engineer_role():
    sync_roles()
    return Group.objects.get(name="Engineer")


def test_an_administrator_adds_an_engineer_for_one_licensee(admin_client, engineer_role):
    licensee, password = LicenseeFactory(), "tall-mast-12ghz"
    sign_in = {"username": "erin", "usable_password": "true", "password1": password, "password2": password}
    admin_client.post("/admin/auth/user/add/", {**sign_in, "groups": engineer_role.pk, "licensees": licensee.pk})
    erin = User.objects.get(username="erin")
    assert (erin.is_staff, erin.has_perm("stations.add_site")) == (True, True)
    assert allowed_licensee_ids(erin) == [licensee.pk]
    admin_client.post(f"/admin/auth/user/{erin.pk}/change/", {"username": "erin", "is_active": "on", "_save": "1"})
    erin = User.objects.get(username="erin")
    assert (erin.check_password(password), erin.has_perm("stations.add_site")) == (True, False)


@pytest.mark.parametrize("kept", ["is_active", "is_superuser"])
@pytest.mark.parametrize("has_successor", [False, True])
def test_the_last_administrator_cannot_step_down(admin_client, admin_user, kept, has_successor):
    User.objects.create(username="next", is_superuser=True, is_active=has_successor)
    admin_client.post(f"/admin/auth/user/{admin_user.pk}/change/", {"username": "admin", kept: "on"})
    admin_user.refresh_from_db()
    assert (admin_user.is_active and admin_user.is_superuser) != has_successor


def test_a_group_of_ones_own_can_be_given_only_the_products_permissions(admin_client):
    page = admin_client.get("/admin/auth/group/add/").text
    assert ["Can view site<" in page, "historical" in page, "Can change user<" in page] == [True, False, False]


@pytest.mark.browser
@pytest.mark.django_db(transaction=True)
def test_account_and_history_pages_are_accessible_with_a_clean_console(staff_page, axe_findings, engineer_role):
    licensee = LicenseeFactory()
    licensee.phone = "555-0100"
    licensee.save()
    for path in ("auth/user/add", f"auth/group/{engineer_role.pk}/change", f"licenses/licensee/{licensee.pk}/history"):
        staff_page.goto(f"/admin/{path}/")
        assert axe_findings(staff_page) == [], path
    assert "empty → 555-0100" in staff_page.inner_text("table.data")


def test_account_pages_lead_back_to_the_dashboard(admin_client, admin_user, engineer_role):
    user, own_role = f"auth/user/{admin_user.pk}", Group.objects.create(name="Night desk")
    pages = ["auth/user", "auth/user/add", f"{user}/change", f"{user}/history", f"{user}/password", "password_change"]
    for page in [*pages, "auth/group", f"auth/group/{engineer_role.pk}/change", f"auth/group/{own_role.pk}/delete"]:
        trail = admin_client.get(f"/admin/{page}/").text.partition('class="breadcrumbs"')[2].partition("</div>")[0]
        assert ("Dashboard" in trail, "Authentication" in trail) == (True, False), page
