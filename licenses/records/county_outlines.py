"""Newer or finer county outlines, from one of the Census Bureau's zipped shapefiles."""

import hashlib
import re
import struct
from dataclasses import dataclass
from io import BytesIO
from typing import Any

from django.contrib.gis.geos import GEOSGeometry

from licenses.actions.counties import load_counties
from licenses.models.counties import County
from mvdds_ops.core.models.base import NAD83
from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.sheet import Source
from mvdds_ops.errors import InputError
from mvdds_ops.text import decode
from mvdds_ops.zips import members_named, open_zip

MAX_EXPANDED_MB = 250
# An outline that covers less of the built-in one is of some other place.
LEAST_OVERLAP = 0.5
MOST_NAMED = 12


@dataclass(frozen=True)
class Outlines:
    """Shapely shapes in NAD83 longitude and latitude, by FIPS code."""

    shapes: dict[str, Any]
    source: str


def _members(source: Source) -> list[bytes]:
    """The shapes, their attributes and their projection."""
    with open_zip(source.file, source.name, MAX_EXPANDED_MB) as archive:
        parts = [members_named(archive, pattern) for pattern in ("*.shp", "*.dbf", "*.prj")]
        if any(len(found) != 1 for found in parts):
            raise InputError(f"{source.name}: the zip must hold one shapefile, with its .shp, .dbf and .prj files.")
        return [archive.read(member) for (member,) in parts]


def _fips(value: Any) -> str:
    """From text, a number, or the Census Bureau's long form such as 0500000US47093."""
    return str(value).strip().removeprefix("0500000US").removesuffix(".0").zfill(5)


def _shapes(geometry: bytes, attributes: bytes, projection: str) -> dict[str, Any]:
    import shapefile
    import shapely
    from pyproj import CRS, Transformer

    from mvdds_ops.radio.shapes import polygons_of

    reader = shapefile.Reader(shp=BytesIO(geometry), dbf=BytesIO(attributes), encoding="latin-1")
    # The decennial files end their field names in the year, as in GEOID20.
    column = next((field[0] for field in reader.fields if re.fullmatch("GEO_?ID[0-9]*", field[0].upper())), None)
    if column is None:
        raise InputError("the shapefile has no GEOID field with each county's FIPS code")
    to_nad83 = Transformer.from_crs(CRS.from_wkt(projection), NAD83, always_xy=True)
    shapes = {}
    for index, outline in zip(range(len(reader)), reader.iterShapes(), strict=True):
        # A GIS program only marks a row as deleted, and leaves its shape in the file.
        if (record := reader.record(index, fields=[column])) is None:
            continue
        code = _fips(record[0])
        if code in shapes:
            raise InputError(f"county {code} is in the file twice")
        if not outline.shapeTypeName.startswith("POLYGON"):
            raise InputError(f"the shape of {code} is not an area")
        shape = shapely.transform(shapely.geometry.shape(outline), to_nad83.transform, interleaved=False)
        if not (abs(shapely.get_coordinates(shape)) <= [180, 90]).all():
            raise InputError(f"the shape of {code} has a point that is not a longitude and latitude")
        shapes[code] = polygons_of(shapely.make_valid(shape))
    return shapes


def read(source: Source, options: dict[str, Any]) -> Outlines:
    from pyproj.exceptions import ProjError
    from shapefile import ShapefileException
    from shapely.errors import ShapelyError

    damaged = (struct.error, EOFError, RuntimeError, LookupError, ValueError)
    geometry, attributes, projection = _members(source)
    projection_text = decode(projection, source.name)
    try:
        shapes = _shapes(geometry, attributes, projection_text)
    except InputError as error:
        raise InputError(f"{source.name}: {error}.") from None
    except (*damaged, ProjError, ShapefileException, ShapelyError) as error:
        raise InputError(f"{source.name}: the file is not a readable zipped shapefile ({error}).") from None
    digest = hashlib.sha256(geometry).hexdigest()[:12]
    return Outlines(shapes, f"outlines imported from {source.name[-100:]} (shapes' SHA-256 {digest})")


def load(batch: Batch) -> None:
    from mvdds_ops.atlas.counties import counties_by_fips
    from mvdds_ops.radio.shapes import area_km2

    outlines: Outlines = batch.content
    known = counties_by_fips()
    shapes = {code: shape for code, shape in outlines.shapes.items() if code in known}
    if not shapes:
        raise InputError(f"{batch.file_name}: no GEOID in the file is a county's FIPS code.")
    if others := sorted(set(outlines.shapes) - set(shapes)):
        named = ", ".join(others[:MOST_NAMED])
        batch.note(f"Left out, because no built-in county has the code: {len(others):,}, such as {named}.")
    for code, shape in shapes.items():
        if shape.intersection(known[code].outline).area < LEAST_OVERLAP * known[code].outline.area:
            batch.fault(None, "", f"The outline for {code} is not where {known[code].label} is.")
    batch.stop_on_faults()
    load_counties(shapes)
    stale = list(
        County.objects.filter(fips__in=shapes).exclude(outline_source=outlines.source).values_list("fips", flat=True)
    )
    batch.count(updated=len(stale), unchanged=len(shapes) - len(stale))
    for code in [] if batch.dry_run else stale:
        County.objects.filter(fips=code).update(
            boundary=GEOSGeometry(memoryview(shapes[code].wkb), srid=NAD83),
            area_km2=round(area_km2(shapes[code]), 3),
            outline_source=outlines.source,
        )


COUNTY_OUTLINES_KIND = Kind(
    name="county_outlines",
    label="County outlines",
    model=County,
    read=read,
    load=load,
    help="A zipped county shapefile from the Census Bureau, with a GEOID field. It replaces the built-in outlines "
    "in licensed areas, service figures and a partition's boundary.",
)
