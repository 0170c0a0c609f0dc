from django.contrib.gis.db.backends.spatialite import base


class DatabaseWrapper(base.DatabaseWrapper):
    def prepare_database(self) -> None:
        """Create the basic metadata only.

        Django asks for the full set, whose triggers in SpatiaLite 5.0 stop SQLite 3.36+ from altering any table.
        """
        with self.cursor() as cursor:
            cursor.execute("PRAGMA table_info(geometry_columns)")
            if not cursor.fetchall():
                cursor.execute("SELECT InitSpatialMetaData(1)")
