"""What each release stored opens whole. `make.py` wrote the fixtures, with that release's code."""

import json
import lzma
import subprocess
import zipfile
from decimal import Decimal, InvalidOperation
from pathlib import Path

import pytest

from tests.installation import Installation

pytestmark = [pytest.mark.process, pytest.mark.services]

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
# Each start brings these up to date.
RENEWED = ("tables/auth_group_permissions.jsonl",)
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
"""
LOOK = """
import json
from datetime import datetime
from io import StringIO
from pathlib import Path
import time_machine
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from mvdds_ops.core.backup.write import write_backup
from stations.models.sites import Site
from stations.models.studies import LatestStudy, Study
from stations.queries.studies import what_changed
lacking = write_backup(Path("opened.zip"))
with time_machine.travel(datetime.fromisoformat({made_at!r})):
    call_command("deadlines", "--json", "--as-of", {made_at!r}[:10], stdout=(deadlines := StringIO()))
    current = [each.study for each in LatestStudy.objects.filter(stale=False)]
    changed = sorted({{name for study in current for name in what_changed(study)}})
    (client := Client(SERVER_NAME="localhost")).force_login(User.objects.get())
    pages = {{client.get(row.get_absolute_url()).status_code for row in [*Site.objects.all(), *Study.objects.all()]}}
print(json.dumps([lacking, json.loads(deadlines.getvalue()), len(current), changed, list(pages), found]))
"""


def from_backup(installation, release):
    installation.run("restore", release / "backup.zip")


def in_place(installation, release):
    with zipfile.ZipFile(release / "backup.zip") as backup:
        backup.extractall(installation.home, [name for name in backup.namelist() if name.startswith("files/")])
    if url := installation.environment.get("DATABASE_URL"):
        psql = ["psql", "--quiet", "--set=ON_ERROR_STOP=1", url.replace("postgis:", "postgresql:")]
        subprocess.run(psql, input=lzma.decompress((release / "postgis.sql.xz").read_bytes()), check=True)
    else:
        database = lzma.decompress((release / "database.sqlite3.xz").read_bytes())
        (installation.home / "database.sqlite3").write_bytes(database)


def comparable(value):
    """The two databases keep different numbers of zeros in a decimal."""
    try:
        return Decimal(value) if isinstance(value, str) and "." in value else value
    except InvalidOperation:
        return value


def rows(backup, table):
    names, *lines = map(json.loads, backup.read(table).splitlines())
    return {line[0]: dict(zip(names, map(comparable, line), strict=True)) for line in lines}


@pytest.fixture(scope="module")
def first_start_schema(set_up):
    schema = set_up().python(f"{SCHEMA}print(json.dumps(found))")
    assert "stations_site" in schema
    return schema


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize("open_it", [from_backup, in_place])
def test_every_row_file_date_and_page_is_still_there(tmp_path, release, open_it, first_start_schema):
    """It also shows that the migrations since then give the schema of a first start."""
    installation, facts = Installation(tmp_path), json.loads((release / "facts.json").read_text())
    open_it(installation, release)
    lacking, deadlines, studies, changed, statuses, schema = installation.python(SCHEMA + LOOK.format(**facts))
    assert schema == first_start_schema
    assert (lacking, changed, statuses) == ([], [], [200])
    assert studies >= 2
    assert [each for each in facts["deadlines"] if each not in deadlines] == []
    with zipfile.ZipFile(release / "backup.zip") as then, zipfile.ZipFile(tmp_path / "opened.zip") as now:
        for name in then.namelist():
            if name.startswith("files/"):
                assert now.read(name) == then.read(name)
            elif name.startswith("tables/") and name not in RENEWED:
                opened = rows(now, name)
                for key, row in rows(then, name).items():
                    row.pop("checked_at", None)  # an upgrade has every study compared with its inputs again
                    assert {column: opened[key][column] for column in row} == row, name
