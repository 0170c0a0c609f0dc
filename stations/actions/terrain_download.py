"""Fetching the USGS 3D Elevation Program's (3DEP) one-degree tiles at 1 arc-second, about 30 m."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import urlopen

from django.conf import settings

from mvdds_ops.core.background.jobs import start_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import InputError
from mvdds_ops.radio.lattice import Box
from stations.actions.terrain import add_terrain, scratch_folder
from stations.models.terrain import TerrainTile

DEFAULT_RADIUS_KM = 100
MOST_RADIUS_KM = 200
RETRY_WAITS_S = (2, 10, 30)
_TIMEOUT_S = 60
_MOST_BYTES = 2**29


@dataclass
class Fetched:
    """Tile names. USGS publishes no tile for open sea or for most land outside the United States."""

    added: list[str] = field(default_factory=list)
    already_stored: list[str] = field(default_factory=list)
    not_published: list[str] = field(default_factory=list)


def tile_names(box: Box) -> list[str]:
    """A tile is named for its northwest corner."""
    return [
        f"{'s' if north < 0 else 'n'}{abs(north):02d}{'w' if west < 0 else 'e'}{abs(west):03d}"
        for north in range(math.floor(box.south) + 1, math.ceil(box.north) + 1)
        for west in ((west + 180) % 360 - 180 for west in range(math.floor(box.west), math.ceil(box.east)))
    ]


def queue_terrain_download(site: Any, *, user: Any = None, radius_km: float = DEFAULT_RADIUS_KM) -> Job:
    return start_job(
        "download-terrain",
        title=f"Download terrain within {radius_km:g} km of {site}",
        user=user,
        licensee_id=site.license.licensee_id,
        site_id=site.pk,
        radius_km=radius_km,
    )


def download_terrain(
    latitude: float,
    longitude: float,
    radius_km: float = DEFAULT_RADIUS_KM,
    *,
    user: Any = None,
    progress: Callable[[float, str], object] = lambda fraction, message: None,
) -> Fetched:
    """Each tile is stored once it is whole, so a second run goes on where a failed one stopped."""
    if not 0 < radius_km <= MOST_RADIUS_KM:
        raise InputError(f"The radius must be above 0 and at most {MOST_RADIUS_KM} km.")
    if not settings.MVDDS_TERRAIN_URL:
        raise InputError("Terrain downloads are turned off, because MVDDS_TERRAIN_URL is empty.")
    fetched, names = Fetched(), tile_names(Box.around(latitude, longitude, radius_km * 1000))
    for index, name in enumerate(names):
        if TerrainTile.objects.filter(name=f"USGS_1_{name}").exists():
            fetched.already_stored.append(name)
            continue
        progress(index / len(names), f"Downloading tile {name} ({index + 1} of {len(names)})")
        with scratch_folder() as folder:
            path = Path(folder) / f"USGS_1_{name}.tif"
            if _fetch(f"{settings.MVDDS_TERRAIN_URL.rstrip('/')}/{name}/{path.name}", path):
                add_terrain([path], user=user, source="USGS 3D Elevation Program, 1 arc-second")
                fetched.added.append(name)
            else:
                fetched.not_published.append(name)
    if fetched.not_published == names:
        raise InputError(f"{settings.MVDDS_TERRAIN_URL} has none of the tiles around this point ({', '.join(names)}).")
    return fetched


def _fetch(url: str, path: Path) -> bool:
    """False if the server has no such file."""
    for wait_s in (*RETRY_WAITS_S, None):
        try:
            _receive(url, path)
        except HTTPError as error:
            if error.code == 404:
                return False
            cause = f"the server answered {error.code} {error.reason}"
            if error.code < 500 and error.code not in (408, 429):
                break
        except (OSError, HTTPException) as error:
            cause = str(getattr(error, "reason", error))
        else:
            return True
        if wait_s is not None:
            time.sleep(wait_s)
    raise InputError(f"Could not download {url}: {cause}. Tiles that arrived whole were kept; try again later.")


def _receive(url: str, path: Path) -> None:
    with urlopen(url, timeout=_TIMEOUT_S) as response, path.open("wb") as file:
        while chunk := response.read(2**20):
            if file.write(chunk) and file.tell() > _MOST_BYTES:
                raise InputError(f"{url} is larger than {_MOST_BYTES // 2**20} MB, so it is not a terrain tile.")
        if response.length:  # what the server promised and did not send
            raise ConnectionError("the connection closed before the end of the file")
