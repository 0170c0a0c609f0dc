"""Writes one release's fixtures: its demo as a backup, a SpatiaLite database and a PostGIS dump.

    git worktree add /tmp/release COMMIT
    scripts/with-services .venv/bin/python -m tests.releases.make /tmp/release COMMIT

The release's own code writes all three. The databases' stored files are those in the backup.
"""

import json
import lzma
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.installation import Installation

# To keep the fixtures small. The next start loads the other counties again.
THIN = """
from django.db import connection
from licenses.models.counties import County
linked = [link for link in County._meta.get_fields(include_hidden=True) if link.one_to_many]
used = {pk for link in linked for pk in link.related_model._base_manager.values_list(link.field.attname, flat=True)}
County.objects.exclude(pk__in=used - {None}).delete()
"""
START = """
import json
from django.contrib.auth.models import User
from django.core.management import call_command
from django.utils import timezone
from mvdds_ops.core.installation import load_demo_once
User.objects.create_superuser("admin", "admin@example.com")
load_demo_once()
print(json.dumps(timezone.now().isoformat()))
"""
BACK_UP = "from pathlib import Path; from mvdds_ops.core.backup.write import write_backup; write_backup(Path({!r}))"
COMPACT = """
with connection.cursor() as cursor:
    cursor.execute("DELETE FROM spatial_ref_sys_aux WHERE srid NOT IN (4269, 4326)")
    cursor.execute("DELETE FROM spatial_ref_sys WHERE srid NOT IN (4269, 4326)")
    cursor.execute("VACUUM INTO 'copy.sqlite3'")
"""


def make(checkout, target, scratch):
    command = (sys.executable, str(checkout / "manage.py"))
    embedded = Installation(scratch / "embedded", embedded=True, command=command, MVDDS_SECRET_KEY="fictional" * 6)
    made_at = embedded.python(START)
    deadlines = json.loads(embedded.run("deadlines", "--json", "--as-of", made_at[:10]).stdout)
    (target / "facts.json").write_text(json.dumps({"made_at": made_at, "deadlines": deadlines}, indent=1) + "\n")
    (target / "backup.zip").unlink(missing_ok=True)
    embedded.python(THIN + BACK_UP.format(str(target / "backup.zip")) + COMPACT)
    (target / "database.sqlite3.xz").write_bytes(lzma.compress((embedded.folder / "copy.sqlite3").read_bytes()))

    served = Installation(scratch / "served", command=command)
    served.run("restore", target / "backup.zip")
    served.python(THIN)
    url = served.environment["DATABASE_URL"].replace("postgis:", "postgresql:")
    dump = subprocess.check_output(["pg_dump", "--no-owner", "--no-privileges", url])
    # Newer dumps open with a guard that older clients do not know.
    lines = [line for line in dump.splitlines(True) if not line.startswith((b"\\restrict", b"\\unrestrict"))]
    (target / "postgis.sql.xz").write_bytes(lzma.compress(b"".join(lines)))


if __name__ == "__main__":
    (folder := Path(__file__).resolve().parent / sys.argv[2]).mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as temporary:
        make(Path(sys.argv[1]).resolve(), folder, Path(temporary))
