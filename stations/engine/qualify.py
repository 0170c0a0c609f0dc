"""The address check for a list: the sites as servers, and a row of answers for each point."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from mvdds_ops.core.tables.table import Table
from mvdds_ops.radio.service import STATUSES, Answers, Server
from mvdds_ops.radio.terrain import Terrain
from stations.engine.inputs import SiteSpec
from stations.engine.scene import ASSUMED, Scene

DECIMALS = {"distance_m": 1, "azimuth_deg": 2, "elevation_deg": 2, "rain_db": 2, "margin_db": 2}
HEADER = ("id", "site", "status", *DECIMALS, "lowest_height_agl_m", "surface_percent")


def servers_of(site: SiteSpec, terrain: Terrain | None) -> list[Server]:
    scene = Scene(site, terrain)
    # For service the lower ground is the cautious one.
    ground_m = math.nan if scene.ground_source == ASSUMED else min(each.station.ground_m for each in scene.readings)
    return [
        Server(
            site.name,
            site.latitude,
            site.longitude,
            ground_m,
            tuple(a for a in site.antennas if a.height_agl_m == height),
        )
        for height in sorted({antenna.height_agl_m for antenna in site.antennas}, reverse=True)
    ]


def answer_rows(answers: Answers, labels: list[str]) -> Iterator[tuple[Any, ...]]:
    """In the order of HEADER. The lowest mount is rounded up, so that it is in sight."""
    figures, names = answers.figures, [*(server.name for server in answers.servers), ""]
    numbers = [figures[name].round(decimals) for name, decimals in DECIMALS.items()]
    numbers += [
        np.ceil(figures["lowest_height_agl_m"] * 10 - 1e-6) / 10 + 0,
        np.floor(figures["surface_share"] * 100 + 0.5),
    ]
    cells = (np.where(np.isnan(column), None, column).tolist() for column in numbers)  # type: ignore[call-overload]
    sites, statuses = np.array(names, object)[answers.server], np.array(STATUSES, object)[answers.status]
    return zip(labels, sites.tolist(), statuses.tolist(), *cells, strict=True)


def labels_of(table: Table) -> list[str]:
    rows = zip(table.values("id"), table.row_numbers.tolist(), strict=True)
    return [given or f"{table.row_word} {number}" for given, number in rows]


def summary_of(answers: Answers) -> list[str]:
    counts = np.bincount(answers.status, minlength=len(STATUSES))
    lines = [", ".join(f"{count:,} {status}" for status, count in list(zip(STATUSES, counts, strict=True))[::-1]) + "."]
    if answers.terrain is None:
        return [*lines, "There is no terrain, so line of sight is unknown. Margins and angles are for level ground."]
    covered = int(np.count_nonzero(answers.figures["surface_share"] >= 0.995))
    return [*lines, f"Paths with a surface all the way: {covered:,}. Trees and buildings may block the others."]
