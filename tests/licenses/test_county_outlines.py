import zipfile
from io import BytesIO

import pytest
import shapefile
from pyproj import CRS, Transformer

from licenses.models.counties import County
from licenses.pdfs.boundary import boundary_download
from licenses.queries.area import area_of, outlines_of
from licenses.queries.division import division_of
from mvdds_ops.atlas.counties import OUTLINE_SOURCE
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.errors import InputError
from tests.factories.licenses import LicenseFactory
from tests.factories.partitions import draft

pytestmark = pytest.mark.django_db

KNOX, BLOUNT, LOUDON = "47093", "47009", "47105"
BOXES = {KNOX: (-84.25, 35.85, -83.65, 36.2), BLOUNT: (-84.25, 35.45, -83.65, 35.85)}


def zipped(boxes, field="GEOID", epsg=4269, without=""):
    parts = {name: BytesIO() for name in ("shp", "shx", "dbf")}
    project = Transformer.from_crs(4269, epsg, always_xy=True).transform
    with shapefile.Writer(**parts) as writer:
        writer.field(field, "C", 5)
        for code, (west, south, east, north) in boxes.items():
            corners = [(west, south), (west, north), (east, north), (east, south), (west, south)]
            writer.poly([[project(*corner) for corner in corners]])
            writer.record(code)
    parts["prj"] = BytesIO(CRS.from_epsg(epsg).to_wkt("WKT1_ESRI").encode())
    output = BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name in parts.keys() - {without}:
            archive.writestr(f"counties.{name}", parts[name].getvalue())
    return output.getvalue()


def load(content, **options):
    return import_file("county_outlines", content, name="counties.zip", **options)


@pytest.mark.parametrize(("field", "epsg"), [("GEOID", 4269), ("GEOID20", 5070)])
def test_imported_outlines_give_the_licensed_area_and_the_boundary_to_file(field, epsg):
    license = LicenseFactory(counties=[KNOX, BLOUNT])
    content = zipped(BOXES, field, epsg)
    assert str(load(content)) == "0 new, 2 changed, 0 unchanged"
    assert area_of(license).bounds == pytest.approx((-84.25, 35.45, -83.65, 36.2))
    # At 35.65° N, 0.4° of latitude is 44.38 km and 0.6° of longitude is 54.34 km.
    assert County.objects.get(fips=BLOUNT).area_km2 == pytest.approx(44.38 * 54.34, rel=0.001)
    assert boundary_download(division_of(draft(license, [BLOUNT]))).content.decode().split() == [
        "1|35|51|0|-83|39|0",
        "2|35|27|0|-83|39|0",
        "3|35|27|0|-84|15|0",
        "4|35|51|0|-84|15|0",
    ]
    assert str(load(content)) == "0 new, 0 changed, 2 unchanged"


def test_outlines_from_two_sources_are_never_joined():
    load(zipped(BOXES))
    assert "counties.zip" in outlines_of([KNOX, BLOUNT]).source
    assert outlines_of([KNOX, LOUDON]).source == OUTLINE_SOURCE
    load(zipped({KNOX: BOXES[KNOX]}))
    assert outlines_of([KNOX, BLOUNT]).source == OUTLINE_SOURCE


def test_a_preview_stores_nothing_and_names_the_codes_left_out():
    outcome = load(zipped({**BOXES, "09110": (-73, 41.5, -72, 42)}), dry_run=True)
    assert outcome.updated == 2
    assert "09110" in outcome.notes[0]
    assert outlines_of([KNOX]).source == OUTLINE_SOURCE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"fips,name", "not a readable zipped shapefile"),
        (zipped(BOXES, without="prj"), "must hold one shapefile"),
        (zipped(BOXES, field="NAME"), "no GEOID field"),
        (zipped({"99999": BOXES[KNOX]}), "no GEOID in the file is a county's"),
        (zipped({BLOUNT: BOXES[BLOUNT], KNOX: (-100, 40, -99, 41)}), "not where Knox County, TN is"),
    ],
    ids=["text", "no projection", "no codes", "unknown codes", "elsewhere"],
)
def test_a_wrong_file_is_refused_whole(content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)
    assert not County.objects.exclude(outline_source="").exists()
