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
from tests.factories.uls import zipped as zip_of

pytestmark = pytest.mark.django_db

KNOX, BLOUNT, LOUDON = "47093", "47009", "47105"
BOXES = {KNOX: (-84.25, 35.85, -83.65, 36.2), BLOUNT: (-84.25, 35.45, -83.65, 35.85)}


def parts_of(boxes, field="GEOID", epsg=4269, column=("C", 20)):
    parts = {name: BytesIO() for name in ("shp", "shx", "dbf")}
    project = Transformer.from_crs(4269, epsg, always_xy=True).transform
    with shapefile.Writer(**parts) as writer:
        writer.field(field, *column)
        for code, (west, south, east, north) in boxes.items():
            corners = [(west, south), (west, north), (east, north), (east, south), (west, south)]
            writer.poly([[project(*corner) for corner in corners]])
            writer.record(code)
    projection = CRS.from_epsg(epsg).to_wkt("WKT1_ESRI").encode()
    return {f"c.{name}": part.getvalue() for name, part in parts.items()} | {"c.prj": projection}


def zipped(*args, **kwargs):
    return zip_of(parts_of(*args, **kwargs))


PARTS = parts_of(BOXES)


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


SAVED_AGAIN = {
    "upper-case names in a folder": {f"COUNTIES/{name.upper()}": part for name, part in PARTS.items()},
    "a Mac's side files": PARTS | {"__MACOSX/._c.shp": b"\0", "._c.dbf": b"\0"},
    "a marked projection": PARTS | {"c.prj": PARTS["c.prj"].decode().encode("utf-8-sig")},
    "a lower-case field": parts_of(BOXES, "geoid"),
    "codes as numbers": parts_of({float(code): box for code, box in BOXES.items()}, column=("N", 12, 2)),
    "the Census's long codes": parts_of({f"0500000US{code}": box for code, box in BOXES.items()}, "GEO_ID"),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_a_shapefile_that_was_saved_again_reads_the_same(form):
    load(zip_of(SAVED_AGAIN[form]))
    assert {county.fips: county.boundary.extent for county in County.objects.exclude(outline_source="")} == BOXES


def test_a_deleted_row_takes_its_own_shape_with_it():
    load(zip_of(PARTS | {"c.dbf": PARTS["c.dbf"].replace(f" {KNOX}".encode(), f"*{KNOX}".encode())}))
    assert County.objects.exclude(outline_source="").get().boundary.extent == BOXES[BLOUNT]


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
        (b"fips,name", "damaged or incomplete"),
        (zip_of(PARTS | {"c.shp": b"text"}), "not a readable zipped shapefile"),
        (zip_of(PARTS | {"c.dbf": parts_of({KNOX: BOXES[KNOX]})["c.dbf"]}), "not a readable zipped shapefile"),
        (zip_of({name: PARTS[name] for name in ("c.shp", "c.dbf")}), "must hold one shapefile"),
        (zipped(BOXES, field="NAME"), "no GEOID field"),
        (zipped({"99999": BOXES[KNOX]}), "no GEOID in the file is a county's"),
        (zipped({BLOUNT: BOXES[BLOUNT], KNOX: (-100, 40, -99, 41)}), "not where Knox County, TN is"),
    ],
    ids=["text", "no shapes", "a row short", "no projection", "no codes", "unknown codes", "elsewhere"],
)
def test_a_wrong_file_is_refused_whole(content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)
    assert not County.objects.exclude(outline_source="").exists()
