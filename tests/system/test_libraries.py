from pathlib import Path

import pytest

from mvdds_ops import system
from mvdds_ops.errors import InputError


@pytest.mark.parametrize(
    ("platform", "command"), [("linux", "apt-get install gdal-bin"), ("darwin", "brew install gdal")]
)
def test_a_missing_library_gets_the_command_that_installs_it(monkeypatch, platform, command):
    monkeypatch.setattr(system, "find_library", lambda name: None)
    monkeypatch.setattr(system, "HOMEBREW_LIBRARIES", [Path("/nowhere")])
    monkeypatch.setattr(system.sys, "platform", platform)
    with pytest.raises(InputError, match=command):
        system.library_path("gdal", "GDAL")
