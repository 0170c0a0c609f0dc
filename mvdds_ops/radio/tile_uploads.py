"""Terrain files from a browser.

A VRT can name any file or address, so GDAL never sees an uploaded one. It is read here, as a list of the tiles that
came with it.
"""

import shutil
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import IO

from mvdds_ops.errors import InputError
from mvdds_ops.radio.tiles import DRIVERS
from mvdds_ops.zips import open_zip

MOST_FILES = 200
MOST_MB = 2048
MOST_CELLS = 500_000_000
_MOST_VRT_BYTES = 2**21
_MOSAIC_TAGS = {
    *("VRTDataset", "SRS", "GeoTransform", "Metadata", "MDI", "OverviewList"),
    *("VRTRasterBand", "Description", "ColorInterp", "NoDataValue", "SimpleSource", "ComplexSource"),
    *("SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA", "UseMaskBand"),
}


@dataclass
class Unpacked:
    """`voids` are the values that a VRT marks as void in the tiles."""

    paths: list[Path] = field(default_factory=list)
    voids: set[float] = field(default_factory=set)


def unpack(
    uploads: Iterable[tuple[str, IO[bytes]]], folder: Path, suffixes: Collection[str] = tuple(DRIVERS)
) -> Unpacked:
    """Write the files of these kinds among named uploads, and in zips among them, under `folder`."""
    unpacked, listed, total = Unpacked(), {}, 0
    try:
        for count, (name, size, file) in enumerate(_members(uploads, suffixes), 1):
            total += size
            if count > MOST_FILES or total > MOST_MB * 2**20:
                raise InputError(f"One upload may hold {MOST_FILES} files and {MOST_MB:,} MB once unzipped.")
            if name.lower().endswith(".vrt"):
                listed[name] = _read_mosaic(name, file, unpacked.voids)
                continue
            # A folder of its own, because GDAL also reads files that lie beside the one it opens.
            (path := folder / str(count) / name).parent.mkdir()
            with path.open("wb") as copy:
                shutil.copyfileobj(file, copy)
            unpacked.paths.append(path)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError("A zip in the upload is damaged, encrypted or packed in an unusual way.") from error
    for name, members in listed.items():
        if missing := sorted(members - {path.name for path in unpacked.paths}):
            raise InputError(f"{name}: it lists {missing[0]}, which is not an .hgt or .tif file in this upload.")
    if not unpacked.paths:
        raise InputError(f"The upload holds no {', '.join(each for each in suffixes if each != '.vrt')} file.")
    return unpacked


def _base_name(name: str) -> str:
    return PureWindowsPath(name).name[-100:]


def _members(
    uploads: Iterable[tuple[str, IO[bytes]]], suffixes: Collection[str]
) -> Iterator[tuple[str, int, IO[bytes]]]:
    for name, file in uploads:
        name = _base_name(name)
        if name.lower().endswith(".zip"):
            with open_zip(file, name, MOST_MB) as archive:
                for member in archive.infolist():
                    inner = _base_name(member.filename)
                    if Path(inner).suffix.lower() in suffixes and inner[0] != "." and not member.is_dir():
                        with archive.open(member) as content:
                            yield inner, member.file_size, content
        elif Path(name).suffix.lower() in suffixes:
            size = file.seek(0, 2)
            file.seek(0)
            yield name, size, file
        else:
            raise InputError(f"{name}: it must be a {', '.join(suffixes)} file, or a zip of them.")


def _read_mosaic(name: str, file: IO[bytes], voids: set[float]) -> set[str]:
    """The names of the files that a VRT lists. One that also changes their values is refused."""
    from defusedxml.ElementTree import ParseError, fromstring

    try:
        elements = list(fromstring(file.read(_MOST_VRT_BYTES)).iter())
        voids.update(float(element.text or "") for element in elements if element.tag == "NODATA")
    except (ParseError, ValueError, LookupError):
        raise InputError(f"{name}: it is not a VRT, or is larger than {_MOST_VRT_BYTES // 2**20} MB.") from None
    if any(element.tag not in _MOSAIC_TAGS or "subClass" in element.attrib for element in elements):
        raise InputError(
            f"{name}: only a plain mosaic, as gdalbuildvrt writes it, can be uploaded. "
            "Turn this one into a GeoTIFF with gdal_translate, or add it on the server with the add_terrain command."
        )
    return {_base_name(element.text or "") for element in elements if element.tag == "SourceFilename"}
