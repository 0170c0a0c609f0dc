"""The boundary upload of Form 603."""

import zipfile
from io import BytesIO

from licenses.queries.area import outlines_of
from licenses.queries.partition_parts import Division
from mvdds_ops.atlas.perimeter import Ring, perimeter, sexagesimal
from mvdds_ops.core.offers import Download
from mvdds_ops.rules.partitions import BOUNDARY_POINTS


def boundary_rings(division: Division) -> list[Ring]:
    return perimeter(outlines_of(division.counties).joined, BOUNDARY_POINTS.value)


def ring_names(rings: list[Ring]) -> list[str]:
    names, holes = [], 0
    for ring in rings:
        holes = holes + 1 if ring.excluded else 0
        names.append(f"Area {ring.piece}, excluded part {holes}" if holes else f"Area {ring.piece}")
    return names


def upload_text(ring: Ring) -> str:
    """`Id|lat_deg|lat_min|lat_sec|long_deg|long_min|long_sec`, with west and south negative."""
    rows = ([number, *sexagesimal(north), *sexagesimal(east)] for number, (north, east) in enumerate(ring.points, 1))
    return "".join("|".join(map(str, row)) + "\r\n" for row in rows)


def boundary_download(division: Division) -> Download:
    """One text file, or a zip with one for each ring: the format cannot say where one ring ends."""
    rings, stem = boundary_rings(division), f"{division.license.call_sign}-partition-boundary"
    if len(rings) == 1:
        return Download(f"{stem}.txt", upload_text(rings[0]).encode(), "text/plain")
    output = BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, ring in zip(ring_names(rings), rings, strict=True):
            archive.writestr(
                zipfile.ZipInfo(f"{'-'.join(name.lower().replace(',', '').split())}.txt"), upload_text(ring)
            )
    return Download(f"{stem}.zip", output.getvalue(), "application/zip")
