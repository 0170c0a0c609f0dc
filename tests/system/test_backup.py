import json
import zipfile

import pytest

from tests.installation import Installation

pytestmark = pytest.mark.process


@pytest.fixture(scope="module")
def source(with_a_site):
    (installation := with_a_site(embedded=True)).run("backup", "backup.zip")
    return installation


def rewritten(source, path, change):
    with zipfile.ZipFile(source.folder / "backup.zip") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return path


@pytest.mark.services
def test_a_restored_installation_has_the_same_records_and_takes_new_ones(source, set_up):
    target = set_up()
    target.run("restore", source.folder / "backup.zip")
    for kind in ("licenses", "sites"):
        assert target.run("export_records", kind).stdout == source.run("export_records", kind).stdout
    target.load("licensees", "name\nAnother Co\n")
    assert "never overwrites" in target.run("restore", source.folder / "backup.zip", status=2).stderr
    assert "Another Co" in target.run("export_records", "licensees").stdout


def test_a_backup_that_lacks_a_stored_file_says_so(with_a_site):
    installation = with_a_site(embedded=True)
    next(installation.home.glob("files/*/*/sites.csv")).unlink()
    assert "sites.csv" in installation.run("backup", "backup.zip", status=1).stderr
    assert zipfile.is_zipfile(installation.folder / "backup.zip")


def test_a_backup_keeps_the_key_that_signs_reply_links(set_up):
    (installation := set_up(embedded=True, MVDDS_SECRET_KEY="$from-the-environment")).run("backup", "backup.zip")
    assert zipfile.ZipFile(installation.folder / "backup.zip").read("secret_key") == b"$from-the-environment"


def test_a_backup_never_replaces_a_file(source):
    assert "already exists" in source.run("backup", "backup.zip", status=2).stderr


def test_a_damaged_or_newer_backup_is_refused_before_anything_is_written(source, tmp_path):
    def claiming(*migrations):
        def change(name, content):
            manifest = name == "manifest.json" and json.loads(content)
            return json.dumps({**manifest, "migrations": migrations}) if manifest else content

        return change

    (tmp_path / "short.zip").write_bytes((source.folder / "backup.zip").read_bytes()[:-200])
    causes = {
        rewritten(
            source, tmp_path / "edited.zip", lambda name, content: content.replace(b"Ridge", b"Rodge")
        ): "SHA-256",
        rewritten(source, tmp_path / "newer.zip", claiming(["stations", "9999_later"])): "newer release",
        rewritten(source, tmp_path / "no-release.zip", claiming()): "does not account for",
        tmp_path / "short.zip": "damaged",
    }
    target = Installation(tmp_path)
    for path, cause in causes.items():
        assert cause in target.run("restore", path, status=2).stderr
    assert not (target.home / "files").exists()


def test_an_upgrade_copies_the_embedded_database_first(with_a_site):
    installation = with_a_site(embedded=True)
    installation.run("migrate", "sessions", "zero")
    assert "before its upgrade" in installation.run("deadlines").stderr
    (copy,) = (installation.home / "backups").iterdir()
    assert b"Ridge Road" in copy.read_bytes()
