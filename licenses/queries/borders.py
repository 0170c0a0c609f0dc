from functools import lru_cache
from pathlib import PurePosixPath

from django.core.files.storage import default_storage

from licenses.models.borders import BorderFile
from mvdds_ops.atlas.borders import Borders


@lru_cache(maxsize=2)
def _with_stored(paths: tuple[str, ...]) -> Borders:
    """A stored file's path holds its hash, so the same paths always give the same lines."""
    borders = Borders.built_in()
    for path in paths:
        with default_storage.open(path) as file:
            borders = borders.with_content(PurePosixPath(path).name, file.read())
    return borders


def stored_borders() -> Borders:
    """The built-in lines, with the official ones that staff have added in their place."""
    return _with_stored(tuple(BorderFile.objects.values_list("document", flat=True)))
