from collections.abc import Iterable
from typing import cast

from django.contrib.gis.geos import GEOSGeometry, MultiPolygon

from licenses.models.counties import County
from mvdds_ops.core.models.base import NAD83


def load_counties(codes: Iterable[str] | None = None) -> None:
    """Store the built-in counties that are not stored yet: those named, or all."""
    from mvdds_ops.atlas.counties import counties_by_fips

    known = counties_by_fips()
    wanted = set(known if codes is None else codes) & set(known)
    missing = wanted - set(County.objects.filter(fips__in=wanted).values_list("fips", flat=True))
    rows = [
        County(
            fips=row.fips,
            name=row.name,
            state=row.state,
            population=row.population,
            population_source=row.population_source,
            area_km2=row.area_km2,
            land_km2=row.land_km2,
            boundary=cast(MultiPolygon, GEOSGeometry(memoryview(row.outline.wkb), srid=NAD83)),
        )
        for row in map(known.__getitem__, sorted(missing))
    ]
    County.objects.bulk_create(rows, batch_size=100)
