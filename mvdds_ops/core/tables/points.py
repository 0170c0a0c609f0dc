"""Points from GeoJSON and KML. Each is a row, with its properties as columns."""

import io
import json
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any
from urllib.parse import unquote

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from mvdds_ops.core.tables import limits
from mvdds_ops.core.tables.cells import ListCells
from mvdds_ops.core.tables.columns import Coordinate
from mvdds_ops.core.tables.faults import place, quoted
from mvdds_ops.core.tables.header import Vocabulary
from mvdds_ops.core.tables.numbers import StoredNumber, unmistakable
from mvdds_ops.core.tables.sheet import Sheet, Source
from mvdds_ops.errors import InputError
from mvdds_ops.text import decode
from mvdds_ops.zips import members_named

Properties = dict[str, str]

_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_DEGREE_SYSTEMS = re.compile(r"CRS84|CRS83|\b(4326|4269|4979|6318)\b")
_KML_SHAPES = {"LineString", "LinearRing", "Polygon", "Track", "Model"}
_LABEL = "\0label"


def _sheet(source: Source, vocabulary: Vocabulary, points: list[Properties], row_word: str, notes: list[str]) -> Sheet:
    limits.check_rows(source.name, len(points), source.max_rows)
    keys = list(dict.fromkeys(key for point in points for key in point))
    # The geometry is the position: a property may be a stale copy of it.
    headings = {key: key for key in keys if key != _LABEL and not isinstance(vocabulary.column_of(key), Coordinate)}
    headings |= {"latitude": "latitude", "longitude": "longitude"}
    named = {column.name for key in headings if (column := vocabulary.column_of(key))}
    if _LABEL in keys and (label := next((name for name in ("name", "id") if vocabulary.column_of(name)), None)):
        headings |= {} if named & {label, getattr(vocabulary.column_of(label), "name", "")} else {_LABEL: label}
    order = list(headings)
    below = [[point.get(key, "") for key in order] for point in points[: limits.MAX_ROWS_ABOVE_HEADER]]
    header = vocabulary.match(list(headings.values()), source.name, None, below)
    for name in [name for name in header.matches if name.startswith(("latitude:", "longitude:"))]:
        del header.matches[name]
    cells: Any = {
        name: ListCells(
            [(unmistakable if match.is_number else str)(point.get(order[match.position], "")) for point in points]
        )
        for name, match in header.matches.items()
    }
    return Sheet(header, cells, np.arange(1, len(points) + 1, dtype=np.int32), notes, row_word)


def _check_json_shape(text: str, name: str) -> None:
    """Parsed JSON can take fifty times its size, and deep nesting overflows the stack."""
    if sum(map(text.count, "[{,")) > limits.MAX_POINTS_ITEMS or text.count('"') > 4 * limits.MAX_POINTS_ITEMS:
        raise _too_many_items(name)
    brackets = np.frombuffer(_JSON_STRING.sub("", text).encode().translate(None, _NOT_BRACKETS), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if np.cumsum(steps[: 2 * limits.MAX_POINTS_ITEMS], dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise limits.too_deep(name)


def _too_many_items(name: str) -> InputError:
    return InputError(f"{name}: the file has more than the limit of {limits.MAX_POINTS_ITEMS:,} items. Use CSV.")


def _json_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return " ".join(map(_json_text, value))
    if isinstance(value, StoredNumber):
        return value
    # JSON can spell characters that no database stores.
    return "" if value is None else re.sub("[\ud800-\udfff]", "\ufffd", str(value).replace("\0", ""))


def _feature(feature: Any, where: str) -> Properties:
    geometry = feature.get("geometry") if isinstance(feature, dict) else None
    if not isinstance(geometry, dict):
        raise InputError(f"{where}: It has no position.")
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise InputError(f"{where}: It is a {quoted(kind)}. Only single points can be read.")
    if not isinstance(position, list) or len(position) < 2 or not all(isinstance(n, str) for n in position[:2]):
        raise InputError(f"{where}: Its coordinates are not a longitude and a latitude.")
    properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
    point = {_json_text(key): _json_text(value) for key, value in properties.items()}
    if "id" in feature and not any(key.lower() == "id" for key in point):
        point["id"] = _json_text(feature["id"])
    return point | {"longitude": _json_text(position[0]), "latitude": _json_text(position[1])}


def _json_document(text: str) -> Any:
    """OpenAddresses writes one feature on each line."""
    decoder = json.JSONDecoder(parse_float=StoredNumber, parse_int=str, parse_constant=str, strict=False)
    first, end = decoder.raw_decode(text, len(text) - len(text.lstrip()))
    if not text[end:].strip():
        return first
    if not (isinstance(first, dict) and first.get("type") == "Feature"):
        raise json.JSONDecodeError("Extra data", text, end)
    return {
        "type": "FeatureCollection",
        "features": [decoder.decode(line) for line in text.split("\n") if line.strip()],
    }


def _is_one_page(document: dict[str, Any], count: int) -> bool:
    """As ArcGIS, WFS and OGC API servers say that there is more."""
    facts = document | (document["properties"] if isinstance(document.get("properties"), dict) else {})
    totals = [str(facts.get(key)) for key in ("numberMatched", "totalFeatures")]
    links = facts["links"] if isinstance(facts.get("links"), list) else []
    return (
        facts.get("exceededTransferLimit") in (True, "true")
        or any(total.isdecimal() and float(total) > count for total in totals)
        or any(isinstance(link, dict) and link.get("rel") == "next" for link in links)
    )


def read_geojson(source: Source, vocabulary: Vocabulary) -> Sheet:
    limits.check_size(source.name, source.size, limits.MAX_POINTS_MB, "GeoJSON")
    notes: list[str] = []
    text = decode(source.file.read(), source.name, notes)
    _check_json_shape(text, source.name)
    try:
        document = _json_document(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{source.name}, line {error.lineno}: The JSON is not valid ({error.msg}).") from None
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else document.get("features") if kind == "FeatureCollection" else None
    if not isinstance(features, list):
        raise InputError(f"{source.name}: the file is JSON, but not a GeoJSON FeatureCollection of points.")
    if _is_one_page(document, len(features)):
        raise InputError(f"{source.name}: the list is cut short: its server marked it as one page of more. Get it all.")
    if document.get("crs") and not _DEGREE_SYSTEMS.search(str(document["crs"])):
        raise InputError(f"{source.name}: the coordinates are not NAD83 or WGS 84 degrees. Export them as EPSG:4269.")
    points = [
        _feature(feature, place(source.name, number, row_word="feature")) for number, feature in enumerate(features, 1)
    ]
    return _sheet(source, vocabulary, points, "feature", notes)


def _tag(element: Any) -> str:
    return element.tag.rpartition("}")[2]


def _placemark(placemark: Any, where: str) -> Properties:
    positions = [item.findtext("{*}coordinates", "") for item in placemark.iterfind(".//{*}Point")]
    if len(positions) != 1 or any(_tag(item) in _KML_SHAPES for item in placemark.iter()):
        label = quoted(placemark.findtext("{*}name", ""))
        raise InputError(f"{where}: {label} is not a single point. Remove it, or mark each location with a pin.")
    position = positions[0].split(",")
    if len(position) not in (2, 3):
        raise InputError(f"{where}: {quoted(positions[0])} is not a longitude and a latitude.")
    fields = {_LABEL: "name", "address": "address", "description": "description"}
    point = {key: text for key, tag in fields.items() if (text := placemark.findtext(f"{{*}}{tag}"))}
    point |= {item.get("name", ""): item.findtext("{*}value", "") for item in placemark.iterfind(".//{*}Data")}
    point |= {item.get("name", ""): item.text or "" for item in placemark.iterfind(".//{*}SimpleData")}
    return point | {"longitude": position[0], "latitude": position[1]}


def _with_prefixes(text: str) -> str:
    """ArcMap and others use prefixes such as xsi: and gx: that they never declare."""
    used = {prefix for prefix in ("xsi", "gx", "atom", "xal") if f"{prefix}:" in text}
    root = re.search(r"<(?:\w+:)?kml\b([^<>]*)", text)
    if not root:
        return text
    added = "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in sorted(used) if f"xmlns:{prefix}" not in root[1])
    return text[: root.start(1)] + added + text[root.start(1) :] if added else text


def _placemarks(text: str, name: str, links: list[str]) -> Iterator[Properties]:
    if text.count("<") - text.count("</") > limits.MAX_POINTS_ITEMS:
        raise _too_many_items(name)
    depth = number = 0
    for event, element in ElementTree.iterparse(io.StringIO(_with_prefixes(text)), events=("start", "end")):
        if event == "start":
            if depth == 0 and _tag(element) != "kml":
                raise InputError(f"{name}: the file is XML or HTML, but not KML. Save the table as CSV or xlsx.")
            depth += 1
            if depth > limits.MAX_NESTING:
                raise limits.too_deep(name)
            continue
        depth -= 1
        if _tag(element) == "NetworkLink":
            links.append(unquote(element.findtext(".//{*}href", "").strip()))
        if _tag(element) == "Placemark":
            number += 1
            yield _placemark(element, place(name, number, row_word="placemark"))
            element.clear()


def _read_kml(source: Source, vocabulary: Vocabulary, first: str, files: Mapping[str, Callable[[], bytes]]) -> Sheet:
    """The points of the first file and of those that it links to. A link to anything else is never followed."""
    notes: list[str] = []
    points: list[Properties] = []
    reached = [first]
    for path in reached:
        links: list[str] = []
        try:
            points += _placemarks(decode(files[path](), source.name, notes).lstrip(), source.name, links)
        except ElementTree.ParseError as error:
            raise InputError(f"{source.name}: the KML is not valid ({error}).") from None
        except DefusedXmlException:
            raise InputError(f"{source.name}: the file declares XML entities, which KML does not need.") from None
        for link in links:
            if (target := posixpath.normpath(posixpath.join(posixpath.dirname(path), link))) not in files:
                raise InputError(f"{source.name}: the file links to points kept elsewhere. Save the places themselves.")
            reached += [target] * (target not in reached)
    if unread := [path for path in files if path not in reached]:
        raise InputError(f"{source.name}: nothing in the archive links to {unread[0]}. Save the places in one file.")
    return _sheet(source, vocabulary, points, "placemark", notes)


def read_kml(source: Source, vocabulary: Vocabulary) -> Sheet:
    limits.check_size(source.name, source.size, limits.MAX_POINTS_MB, "KML")
    return _read_kml(source, vocabulary, "", {"": source.file.read})


def read_kmz(source: Source, archive: zipfile.ZipFile, member: str, vocabulary: Vocabulary) -> Sheet:
    members = members_named(archive, "*.kml")
    expanded = sum(archive.getinfo(each).file_size for each in members)
    limits.check_size(source.name, expanded, limits.MAX_POINTS_MB, "KML, once expanded")
    return _read_kml(source, vocabulary, member, {each: partial(archive.read, each) for each in members})
