import json
import zipfile

import pytest

from tests.installation import Installation

pytestmark = pytest.mark.process

SCHEMA = """
import json
from django.db import connection
APPS = ("core", "licenses", "stations", "complaints", "reports")
with connection.cursor() as cursor:
    look, found = connection.introspection, {}
    for table in sorted(name for name in look.table_names() if name.split("_")[0] in APPS):
        rules = look.get_constraints(cursor, table).values()
        columns = look.get_table_description(cursor, table)
        found[table] = [
            sorted((c.name, look.get_field_type(c.type_code, c), c.null_ok) for c in columns),
            sorted({str((r["columns"], r["unique"], r["foreign_key"])) for r in rules if not r["check"]}),
        ]
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def source(with_a_site):
    (installation := with_a_site(embedded=True)).run("backup", "backup.zip")
    return installation


def rewritten(source, path, change):
    with zipfile.ZipFile(source.folder / "backup.zip") as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return path


def test_a_restored_installation_has_the_same_records_and_takes_new_ones(source, tmp_path):
    target = Installation(tmp_path)
    target.run("deadlines")  # set up, but still empty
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


def test_a_backup_keeps_the_key_that_signs_reply_links(tmp_path):
    Installation(tmp_path, embedded=True, MVDDS_SECRET_KEY="$from-the-environment").run("backup", "backup.zip")
    assert zipfile.ZipFile(tmp_path / "backup.zip").read("secret_key") == b"$from-the-environment"


def test_a_backup_never_replaces_a_file(source):
    assert "already exists" in source.run("backup", "backup.zip", status=2).stderr


def test_a_damaged_or_newer_backup_is_refused_before_anything_is_written(source, tmp_path):
    def from_the_future(name, content):
        manifest = name == "manifest.json" and json.loads(content)
        return json.dumps({**manifest, "migrations": [["stations", "9999_later"]]}) if manifest else content

    (tmp_path / "short.zip").write_bytes((source.folder / "backup.zip").read_bytes()[:-200])
    causes = {
        rewritten(
            source, tmp_path / "edited.zip", lambda name, content: content.replace(b"Ridge", b"Rodge")
        ): "SHA-256",
        rewritten(source, tmp_path / "newer.zip", from_the_future): "newer release",
        tmp_path / "short.zip": "damaged",
    }
    target = Installation(tmp_path)
    for path, cause in causes.items():
        assert cause in target.run("restore", path, status=2).stderr
    assert not (target.home / "files").exists()


def test_the_migrations_give_the_schema_that_a_first_start_makes(source, tmp_path):
    direct, migrated = Installation(tmp_path / "direct"), Installation(tmp_path / "migrated")
    migrated.run("migrate")
    schema = direct.python(SCHEMA)
    assert "stations_site" in schema
    assert migrated.python(SCHEMA) == schema


def test_an_upgrade_copies_the_embedded_database_first(with_a_site):
    installation = with_a_site(embedded=True)
    installation.run("migrate", "sessions", "zero")
    assert "before its upgrade" in installation.run("deadlines").stderr
    (copy,) = (installation.home / "backups").iterdir()
    assert b"Ridge Road" in copy.read_bytes()


def test_an_upgrade_ties_an_older_spacing_agreement_to_where_its_site_stands(with_a_site):
    installation, model = with_a_site(), "from stations.models.consents import SpacingAgreement as Agreement\n"
    installation.load("operators", "name,kind\nExample Orbit,ngso\n")
    installation.python(f"{model}Agreement.objects.create(site_id=1, operator_id=1, signed_on='2024-02-01')")
    installation.run("migrate", "stations", "0001")
    installation.run("deadlines")
    place = installation.python(f"{model}print(list(Agreement.objects.values_list('latitude', 'longitude').get()))")
    assert place == [35.96, -83.92]
