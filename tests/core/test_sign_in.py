import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, hotp_value

from mvdds_ops.core.accounts.adapters import _vouched

pytestmark = pytest.mark.django_db

SECRET = "JBSWY3DPEHPK3PXP"


def sign_in(client, password="password", **headers):
    return client.post("/admin/login/", {"username": "admin", "password": password}, headers=headers)


def is_signed_in(client):
    return client.get("/admin/my-settings/").status_code == 200


@pytest.mark.parametrize(("failures", "admitted"), [(4, True), (5, False)])
def test_five_wrong_passwords_lock_the_account_for_a_while(client, admin_user, failures, admitted):
    for _ in range(failures):
        sign_in(client, "wrong")
    sign_in(client)
    assert is_signed_in(client) == admitted


def test_a_forged_forwarding_header_does_not_get_round_the_limit(client, admin_user, settings):
    settings.MVDDS_PROXY_COUNT = 1
    for n in range(10):
        forwarded = {"X-Forwarded-For": f"192.0.2.{n}, 198.51.100.7"}
        client.post("/admin/login/", {"username": f"nobody{n}", "password": "x"}, headers=forwarded)
    sign_in(client, **{"X-Forwarded-For": "192.0.2.99, 198.51.100.7"})
    assert not is_signed_in(client)
    sign_in(client, **{"X-Forwarded-For": "198.51.100.8"})
    assert is_signed_in(client)


def test_a_password_alone_is_not_enough_once_an_authenticator_is_set(client, admin_user):
    TOTP.activate(admin_user, SECRET)
    challenge = sign_in(client).url
    assert not is_signed_in(client)
    client.post(challenge, {"code": "x"})
    assert not is_signed_in(client)
    client.post(challenge, {"code": format_hotp_value(hotp_value(SECRET, int(time.time()) // 30))})
    assert is_signed_in(client)


def test_a_required_second_factor_must_be_set_up_before_any_record_is_shown(client, admin_user, settings):
    settings.MVDDS_REQUIRE_MFA = True
    sign_in(client)
    page = client.get("/admin/", follow=True)
    assert page.redirect_chain[0] == ("/accounts/2fa/totp/activate/", 302)
    page = client.post(page.redirect_chain[-1][0], {"password": "password"}, follow=True)
    secret = page.context["form"].secret
    client.post(page.request["PATH_INFO"], {"code": format_hotp_value(hotp_value(secret, int(time.time()) // 30))})
    assert is_signed_in(client)
    assert client.get("/accounts/2fa/").status_code == 200


def test_nobody_can_sign_up(client):
    assert client.post("/accounts/signup/", {"username": "new"}).url == "/admin/login/"


def test_pages_allow_no_inline_or_foreign_script(client):
    policy = client.get("/admin/login/").headers["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


@pytest.fixture
def provider(settings):
    """A local OpenID Connect provider. It vouches for the claims in the dict that is yielded."""
    claims = {"sub": "1"}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            replies = {"/token": {"access_token": "t", "token_type": "Bearer"}, "/userinfo": claims}
            endpoints = {f"{name}_endpoint": f"{url}/{name}" for name in ("authorization", "token", "userinfo")}
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(replies.get(self.path, {"issuer": url, **endpoints})).encode())

        do_POST = do_GET

    server = HTTPServer(("127.0.0.1", 0), Handler)
    url = f"http://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    app = {"provider_id": "sso", "name": "Example", "client_id": "c", "secret": "s", "settings": {"server_url": url}}
    settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [app]}}
    yield claims
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize(
    ("email", "verified", "admitted"),
    [("Admin@example.com", True, True), ("admin@example.com", False, False), ("other@example.com", True, False)],
)
def test_single_sign_on_admits_only_known_staff_with_a_verified_address(
    client, admin_user, django_user_model, provider, email, verified, admitted
):
    provider.update(email=email, email_verified=verified)
    assert "Sign in with Example" in client.get("/admin/login/").text
    state = parse_qs(urlsplit(client.post("/accounts/oidc/sso/login/").url).query)["state"][0]
    client.get("/accounts/oidc/sso/login/callback/", {"code": "c", "state": state})
    assert is_signed_in(client) == admitted
    assert django_user_model.objects.count() == 1


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("claims", "domains", "admitted"),
    [
        ({}, [], False),
        ({}, ["example.com"], True),
        ({"xms_edov": True}, [], True),
        ({"xms_edov": False}, ["example.com"], False),
        ({"email_verified": False}, ["example.com"], False),
        ({"email_verified": None, "xms_edov": True}, ["example.com"], False),
    ],
)
def test_a_provider_that_does_not_verify_addresses_needs_other_proof(
    client, admin_user, provider, settings, claims, domains, admitted
):
    provider.update(email="admin@example.com", **claims)
    settings.MVDDS_OIDC_DOMAINS, settings.MVDDS_OIDC_SCHEME = domains, "https"
    policies = [client.get(url).headers["Content-Security-Policy"] for url in ("/admin/login/", "/complaints/new/")]
    assert ["https:" in policy for policy in policies] == [True, False]
    state = parse_qs(urlsplit(client.post("/accounts/oidc/sso/login/").url).query)["state"][0]
    client.get("/accounts/oidc/sso/login/callback/", {"code": "c", "state": state})
    assert is_signed_in(client) == admitted


@pytest.mark.parametrize(("in_the_token", "vouched"), [("Pat@example.com", True), ("other@example.com", False)])
def test_an_address_may_be_verified_in_the_id_token_alone(in_the_token, vouched):
    claims = {"userinfo": {"email": "pat@example.com"}, "id_token": {"email": in_the_token, "email_verified": True}}
    assert _vouched("pat@example.com", SimpleNamespace(account=SimpleNamespace(extra_data=claims))) == vouched
