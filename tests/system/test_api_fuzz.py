"""Schemathesis sends each operation in the schema valid and invalid requests. None may be a server error."""

import os
import subprocess
import sys

import pytest

from tests.installation import Installation

pytestmark = pytest.mark.process

# Raise it for a longer hunt.
EXAMPLES = os.environ.get("MVDDS_FUZZ_EXAMPLES", "3")
# Ids that exist, so that requests get past the look-up. The demo numbers each kind of record from 1.
CONFIG = '[parameters]\n"path.id" = "1"\n'


def test_no_request_is_a_server_error(tmp_path):
    installation = Installation(tmp_path, MVDDS_API_REQUESTS_PER_MINUTE="1000000")
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    with installation.serving("--demo", "--only", "web") as server:
        token = installation.run("api_token", "admin").stdout.strip()
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/api/schema/"]
        options = ["--checks=not_a_server_error", "--phases=fuzzing", f"--max-examples={EXAMPLES}", "--seed=1"]
        options += ["--suppress-health-check=all", "--no-shrink", "--request-timeout=300", "--max-redirects=0"]
        # Deleting comes last, or it would take away the records that the other requests name.
        for methods in ("--exclude-method=DELETE", "--include-method=DELETE"):
            done = subprocess.run(
                [*command, *options, methods, f"--header=Authorization: Bearer {token}"],
                cwd=tmp_path,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stdout[-20_000:] + done.stderr + server.log.read_text()[-20_000:]
            print(done.stdout[-1500:])
    assert "Traceback" not in server.log.read_text()
