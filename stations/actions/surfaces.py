"""Adding trees and buildings: all of the files given, or none."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from django.core.files import File

from mvdds_ops.errors import InputError
from mvdds_ops.radio.surface_files import SUFFIXES, open_surfaces
from mvdds_ops.radio.surfaces import Surfaces
from mvdds_ops.radio.tile_uploads import unpack
from stations.actions.terrain import HEIGHT_UNITS_M, Added, check_cells, copies_of, keep, scratch_folder
from stations.models.terrain import SurfaceTile
from stations.queries.terrain import terrain_over


def add_surface(paths: Iterable[Path], *, user: Any = None, source: str = "", height_unit: str = "") -> Added:
    notes: list[str] = []
    records = []
    with scratch_folder() as folder:
        for path in paths:
            for file in open_surfaces(path, Path(folder), HEIGHT_UNITS_M[height_unit], notes):
                terrain = terrain_over(file.tile.grid.box)
                if terrain and (misfits := Surfaces([file], terrain).misfits()):
                    raise InputError(misfits[0])
                records += copies_of(file.tile, source, model=SurfaceTile, above_ground=file.above_ground)
    return replace(keep(records, user), notes=tuple(notes))


def upload_surface(uploads: Iterable[tuple[str, IO[bytes]]], *, user: Any = None, **options: str) -> Added:
    """Named files from outside, which are not trusted to refer to anything."""
    with scratch_folder() as folder:
        paths = unpack(uploads, Path(folder), [suffix for suffix in SUFFIXES if suffix != ".vrt"]).paths
        check_cells([path for path in paths if path.suffix.lower().startswith(".tif")], "add_surface")
        return add_surface(paths, user=user, **options)


def upload_site_surface(site: Any, *, user: Any = None, file: File, **options: str) -> None:
    upload_surface([(file.name or "", file)], user=user, **options)
