import re
from datetime import timedelta

import pytest
from django.utils import timezone

from mvdds_ops.api.guards import Throttle
from mvdds_ops.core.models.tokens import ApiToken

pytestmark = pytest.mark.django_db


def status_with(client, token):
    return client.get("/api/v1/licenses/", headers={"Authorization": f"Bearer {token}"}).status_code


def test_a_token_is_shown_once_stored_as_a_hash_and_can_be_revoked(admin_client, client):
    page = admin_client.post("/admin/my-settings/tokens/", {"name": "Billing", "days": 30}).text
    token = re.search(r'class="copyable">([\w-]+)', page).group(1)
    assert token not in str(ApiToken.objects.values()) + admin_client.get("/admin/my-settings/tokens/").text
    assert status_with(client, token) == 200
    assert status_with(client, ApiToken.objects.get().hash) == 401
    admin_client.post("/admin/my-settings/tokens/", {"revoke": ApiToken.objects.get().pk})
    assert status_with(client, token) == 401


@pytest.mark.parametrize(("seconds_left", "status"), [(60, 200), (-1, 401)])
def test_a_token_expires(client, admin_user, seconds_left, status):
    token = ApiToken.issue(admin_user, name="Test", days=1)
    ApiToken.objects.update(expires_at=timezone.now() + timedelta(seconds=seconds_left))
    assert status_with(client, token) == status


@pytest.mark.parametrize(("field", "status"), [("is_active", 401), ("is_staff", 403)])
def test_a_token_ends_with_its_account(client, admin_user, field, status):
    token = ApiToken.issue(admin_user, name="Test", days=1)
    setattr(admin_user, field, False)
    admin_user.save()
    assert status_with(client, token) == status


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("[" * 100_000, "nested"),
        ('{"a":' * 10 + "1" + "}" * 10, "nested"),
        ('{"name": "' + "x" * 2**20 + '"}', "larger than 1 MB"),
        ('{"name": "\\ud800"}', "surrogate"),
        ('{"name": 1e400}', "too large"),
        ("[]", "JSON object"),
    ],
    ids=lambda value: value[:12],
)
def test_json_past_a_limit_is_refused_with_its_cause(api, body, cause):
    reply = api.post("/api/v1/licensees/", body, content_type="application/json")
    assert (reply.status_code, cause in reply.json()["detail"]) == (400, True)


def test_requests_past_the_rate_are_refused(api, monkeypatch):
    Throttle.cache.clear()
    monkeypatch.setattr(Throttle, "rate", "3/minute", raising=False)
    assert [api.get("/api/v1/licenses/").status_code for _ in range(4)] == [200, 200, 200, 429]


@pytest.mark.parametrize(
    ("staff", "megabytes", "refused"),
    [(False, 100, False), (False, 101, True), (True, 1024, False), (True, 1025, True)],
)
def test_an_upload_is_refused_by_its_declared_length(client, admin_client, staff, megabytes, refused):
    reply = (admin_client if staff else client).get("/admin/login/", CONTENT_LENGTH=str(megabytes * 2**20))
    assert reply.status_code == (413 if refused else 200)
