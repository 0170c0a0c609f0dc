"""The system libraries that GeoDjango loads: finding them, and saying how to install them."""

import sys
from ctypes import CDLL
from ctypes.util import find_library
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from mvdds_ops.errors import InputError

HOMEBREW_LIBRARIES = [Path("/opt/homebrew/lib"), Path("/usr/local/lib")]


def install_command() -> str:
    if sys.platform == "darwin":
        return "brew install gdal libspatialite"
    return "sudo apt-get install gdal-bin libsqlite3-mod-spatialite"


def library_path(name: str, title: str) -> str:
    """Where the loader finds a library. On Apple silicon it does not search Homebrew by itself."""
    for folder in HOMEBREW_LIBRARIES if sys.platform == "darwin" else []:
        if (path := folder / f"lib{name}.dylib").exists():
            return str(path)
    if found := find_library(name):
        return found
    raise InputError(f"The {title} library is not installed. Install it with:\n  {install_command()}")


def use_sqlite_with_extensions() -> None:
    """Put pysqlite3 in the place of a sqlite3 that cannot load extensions, such as pyenv's."""
    if hasattr(import_module("sqlite3").Connection, "enable_load_extension"):
        return
    try:
        sys.modules["sqlite3"] = import_module("pysqlite3")
        sys.modules["sqlite3.dbapi2"] = import_module("pysqlite3.dbapi2")
    except ImportError:
        raise InputError(
            "This Python's sqlite3 cannot load SpatiaLite. Use the Python from apt or Homebrew, or run:\n"
            f"  {sys.executable} -m pip install pysqlite3"
        ) from None


def bind_bundled_libraries() -> None:
    """Link the wheels that bundle PROJ and GEOS to their own copies, without the cost of importing them.

    SQLite loads SpatiaLite with its symbols global. A wheel linked after that would mix two versions and crash.
    """
    for package in ("rasterio", "pyproj", "shapely"):
        spec = find_spec(package)
        for library in Path(spec.origin).parent.glob("*.so") if spec and spec.origin else []:
            CDLL(str(library))


def spatialite_path() -> str:
    """The name under which SQLite loads SpatiaLite, found by loading it."""
    sqlite3 = import_module("sqlite3")
    homebrew = [str(folder / "mod_spatialite.dylib") for folder in HOMEBREW_LIBRARIES]
    connection = sqlite3.connect(":memory:")
    try:
        connection.enable_load_extension(True)
        for candidate in ["mod_spatialite", *homebrew]:
            try:
                connection.load_extension(candidate)
            except sqlite3.OperationalError:
                continue
            return candidate
    finally:
        connection.close()
    raise InputError(f"The SpatiaLite library is not installed. Install it with:\n  {install_command()}")
