from collections.abc import Callable
from typing import Any

from django.contrib.gis.db.backends.spatialite import base, operations
from django.contrib.gis.geos import GEOSGeometry, WKBWriter


class FlatShape:
    """A shape as a query's parameter: WKB with no heights, which no column has."""

    def __init__(self, geometry: GEOSGeometry) -> None:
        self.wkb, self.srid = bytes(WKBWriter(dim=2).write(geometry)), geometry.srid

    def __conform__(self, protocol: object) -> bytes:
        return self.wkb


class DatabaseOperations(operations.SpatiaLiteOperations):
    """Shapes travel as WKB. Django sends text and asks for hexadecimal, and both are slow to write and to read."""

    Adapter: Any = FlatShape
    from_text: Any = "GeomFromWKB"
    select = "AsBinary(%s)"

    def get_geometry_converter(self, expression: Any) -> Callable[..., GEOSGeometry | None]:
        srid = expression.output_field.srid
        return lambda value, *context: None if value is None else GEOSGeometry(memoryview(value), srid)


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = DatabaseOperations

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        # Loading SpatiaLite resets the wait for a lock to 5 s.
        connection.execute(f"PRAGMA busy_timeout={int(conn_params.get('timeout', 5) * 1000)}")
        return connection

    def prepare_database(self) -> None:
        """Create the basic metadata only.

        Django asks for the full set, whose triggers in SpatiaLite 5.0 stop SQLite 3.36+ from altering any table.
        """
        with self.cursor() as cursor:
            cursor.execute("PRAGMA table_info(geometry_columns)")
            if not cursor.fetchall():
                cursor.execute("SELECT InitSpatialMetaData(1)")
