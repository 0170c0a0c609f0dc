import socket

import pytest

from tests.installation import Installation

pytestmark = pytest.mark.process


def test_a_port_in_use_is_named(with_a_site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "Choose another with --port"
            in with_a_site().run("serve", "--port", taken.getsockname()[1], status=2).stderr
        )


def test_the_deployment_check_is_clean_behind_https(tmp_path):
    installation = Installation(tmp_path, MVDDS_BASE_URL="https://mvdds.example.com", MVDDS_PROXY_COUNT="1")
    assert "no issues" in installation.run("check", "--deploy", "--fail-level", "WARNING").stdout


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("MVDDS_REQUIRE_MFA", "ture"),
        ("MVDDS_PROXY_COUNT", "one"),
        ("MVDDS_BASE_URL", "mvdds.example.com"),
        ("MVDDS_TIME_ZONE", "Eastern"),
        ("MVDDS_STORAGE", "{BACKEND: x}"),
        ("MVDDS_STORAGE", '{"BACKEND": "not_installed.Storage"}'),
        ("DATABASE_URL", "mysql://mvdds:secret@127.0.0.1/mvdds"),
        ("EMAIL_URL", "mvdds:secret@127.0.0.1"),
    ],
)
def test_a_setting_that_cannot_be_used_is_named_without_its_password(tmp_path, name, value):
    message = Installation(tmp_path, embedded=True, **{name: value}).run("check", status=2).stderr
    assert (name in message, "secret" in message) == (True, False)


def test_each_installation_has_its_own_private_key(tmp_path):
    keys = []
    for name in "ab":
        installation = Installation(tmp_path / name, embedded=True)
        assert "import_records" in installation.run("help").stdout
        keys.append(installation.home / "secret_key")
    assert keys[0].read_text() != keys[1].read_text()
    assert keys[0].stat().st_mode & 0o077 == 0


def test_a_command_loads_no_page_and_no_heavy_library(with_a_site):
    imports = with_a_site(embedded=True, PYTHONPROFILEIMPORTTIME="1").run("deadlines").stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "django.db" in loaded
    assert loaded & {"celery", "numba", "reportlab", "requests", "rest_framework.views", "stations.forms.life"} == set()
