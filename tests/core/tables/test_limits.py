import io
import struct
import subprocess
import sys
import zipfile

import pytest

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.writers import xlsx_bytes
from mvdds_ops.zips import MAX_EXPANDED_MB
from tests.factories.tables import read_dishes, refusal

CAP_MB = 300

# The cap is on top of what the interpreter and its libraries take, which differs between machines.
CAPPED_READ = f"""
import resource, sys
from mvdds_ops.core.tables import points, workbook
from mvdds_ops.core.tables.columns import Latitude, Longitude
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.errors import InputError
cap = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + {CAP_MB} * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for path in sys.argv[1:]:
    try:
        print(len(read_table(path, [Latitude(required=True), Longitude(required=True)])))
    except InputError as error:
        print(error)
"""


def test_the_row_limit_is_exact(each_path):
    assert len(read_dishes("lat,lon\n" + "36,-84\n" * 3, max_rows=3)) == 3
    assert "more than the limit of 3 rows" in refusal("lat,lon\n" + "36,-84\n" * 4, max_rows=3)


def test_the_nesting_limit_is_exact():
    def nested(levels):
        return '{"type": "FeatureCollection", "features": [], "x": ' + "[" * (levels - 1) + "]" * (levels - 1) + "}"

    assert len(read_dishes(nested(limits.MAX_NESTING))) == 0
    assert "levels deep" in refusal(nested(limits.MAX_NESTING + 1))


def write_sparse(path, start, size_mb):
    with path.open("wb") as file:
        file.write(start)
        file.truncate(size_mb * limits.MB + 1)


def write_expanding_zip(path, size_mb):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("doc.kml", "w") as member,
    ):
        for _ in range(size_mb + 1):
            member.write(b" " * limits.MB)


def write_crowded_zip(path, count):
    entries = (b"PK\x01\x02" + bytes(42)) * count
    path.write_bytes(b"PK\x03\x04" + entries + b"PK\x05\x06" + struct.pack("<8xIIH", len(entries), 4, 0))


def write_workbook(path, rows, shared_texts=b"<sst/>"):
    source = zipfile.ZipFile(io.BytesIO(xlsx_bytes({"Dishes": (["lat", "lon"], [[36, -84]])})))
    with zipfile.ZipFile(path, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
        archive.writestr("xl/sharedStrings.xml", shared_texts)


@pytest.mark.process
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces an address-space cap")
def test_each_limit_refuses_under_a_memory_cap(tmp_path):
    write_sparse(tmp_path / "huge.csv", b"lat,lon\n", limits.MAX_TEXT_MB)
    write_sparse(tmp_path / "huge.xlsx", b"PK\x03\x04", limits.MAX_WORKBOOK_MB)
    write_sparse(tmp_path / "huge.geojson", b'{"type"', limits.MAX_POINTS_MB)
    write_expanding_zip(tmp_path / "expands.kmz", MAX_EXPANDED_MB)
    write_workbook(tmp_path / "far.xlsx", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>')
    write_workbook(tmp_path / "claims.xlsx", b"", b'<sst uniqueCount="99999999999"></sst>')
    copies = b"".join(b'<row r="%d"><c r="A%d" t="s"><v>0</v></c></row>' % (n, n) for n in range(3, 20_000))
    write_workbook(tmp_path / "copies.xlsx", copies, b"<sst><si><t>" + b"x" * 32_000 + b"</t></si></sst>")
    write_crowded_zip(tmp_path / "crowded.xlsx", 1_500_000)
    (tmp_path / "rows.csv").write_bytes(b"lat,lon\n" + b"1,1\n" * (limits.MAX_ROWS + 200))
    (tmp_path / "line.csv").write_bytes(b"lat,lon\n" + b"," * 50 * limits.MB)
    (tmp_path / "deep.geojson").write_bytes(b'{"a":' + b"[" * 1_000_000)
    (tmp_path / "many.geojson").write_bytes(b'{"a":[' + b"[]," * 15_000_000)
    (tmp_path / "deep.kml").write_bytes(b"<kml>" + b"<Folder>" * 1_000_000)
    (tmp_path / "many.kml").write_bytes(b"<kml>" + b"<a/>" * limits.MAX_POINTS_ITEMS)
    paths = sorted(tmp_path.iterdir())
    done = subprocess.run([sys.executable, "-c", CAPPED_READ, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for path, line in zip(paths, done.stdout.splitlines(), strict=True):
        assert line.startswith(path.name) and "the limit of" in line
