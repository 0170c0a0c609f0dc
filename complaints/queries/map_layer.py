from collections.abc import Iterator
from typing import Any

from complaints.models.choices import Outcome, Source, Status
from complaints.models.complaints import Complaint
from licenses.models.licenses import License
from mvdds_ops import geojson
from mvdds_ops.core.access import readable
from stations.queries.license_map import MOST_FEATURES


def complaint_marks(license: License, user: Any) -> Iterator[dict[str, Any]]:
    """The newest. An NGSO subscriber's place is not for a map (§25.139(a))."""
    rows = readable(Complaint.objects.filter(license=license, located_latitude__isnull=False), user)
    for each in rows.exclude(outcome=Outcome.SPAM).exclude(source=Source.NGSO).order_by("-pk")[:MOST_FEATURES]:
        legend, color = (
            ("Closed complaint", "#556170") if each.status == Status.CLOSED else ("Open complaint", "#d55e00")
        )
        place = geojson.point(latitude=each.located_latitude or 0, longitude=each.located_longitude or 0)
        look = {"shape": "square", "radius": 5, "color": color, "legend": legend}
        yield geojson.feature(place, name=each.reference, url=each.get_absolute_url(), **look)
