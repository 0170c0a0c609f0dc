from typing import Any

from django.contrib.gis.db.backends.spatialite import base


class DatabaseWrapper(base.DatabaseWrapper):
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
