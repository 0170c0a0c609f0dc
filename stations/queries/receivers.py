"""The stored receivers around a site, as the columns that a study takes."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Count, QuerySet, Sum

from stations.engine.receivers import DbsReceivers, NgsoReceivers
from stations.models.consents import Waiver
from stations.models.operators import Operator

DBS_FIELDS = (
    "address",
    "installed_on",
    "height_agl_m",
    "ground_elevation_m",
    "satellites_deg_west",
    "shielding_db",
    "waiver_signed_on",
)
NGSO_FIELDS = ("use", "construction_started_on", "in_service_on", "agreement_signed_on")


def fingerprint(receivers: QuerySet) -> dict[str, int]:
    """Changes when any of these receivers is added, changed or removed. Only an index is read."""
    return receivers.aggregate(count=Count("*"), stamps=Sum("stamp", default=0))


def _columns(receivers: QuerySet, fields: Sequence[str]) -> dict[str, Any]:
    names = ["key", "id", "operator", "latitude", "longitude", *fields]
    rows = list(receivers.order_by("pk").values_list("pk", "identifier", "operator", "latitude", "longitude", *fields))
    columns: dict[str, Any] = {name: [row[place] for row in rows] for place, name in enumerate(names)}
    operators = dict(Operator.objects.values_list("pk", "name"))
    columns["operator"] = [operators.get(pk, "") for pk in columns["operator"]]
    columns["id"] = [given or f"#{pk}" for given, pk in zip(columns["id"], columns["key"], strict=True)]
    return columns


def dbs_columns(receivers: QuerySet, waivers: Sequence[Waiver], as_of: date) -> DbsReceivers:
    """Each dish takes the highest level that its customer has agreed to. A general waiver has no level."""
    columns = _columns(receivers, DBS_FIELDS)
    signed = columns["waiver_signed_on"]
    levels: list[float | None] = [None] * len(signed)
    best = {waiver.receiver_id: waiver for waiver in sorted(waivers, key=lambda w: w.agreed_epfd_dbw_m2_4khz)}
    for index, pk in enumerate(columns["key"] if best else ()):
        if pk in best and not (signed[index] and signed[index] <= as_of):
            signed[index], levels[index] = best[pk].signed_on, best[pk].agreed_epfd_dbw_m2_4khz
    return DbsReceivers.of(**columns, agreed_epfd_dbw_m2_4khz=levels)


def ngso_columns(receivers: QuerySet) -> NgsoReceivers:
    return NgsoReceivers.of(**_columns(receivers, NGSO_FIELDS))
