"""The kind `operators`."""

from collections.abc import Iterator
from typing import Any

from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import Choice, Text, YesNo
from stations.models.operators import Operator

DETAILS = ("contact_name", "email", "phone", "address", "active")
COLUMNS = [
    Text("name", required=True, aliases=("operator",), help="As the lists name it.", example="Example Satellite TV"),
    Choice("service", required=True, aliases=("kind",), choices=("dbs", "ngso"), help="Its service.", example="dbs"),
    Text("contact_name", aliases=("contact",), help="Who receives notices.", example="Spectrum Desk"),
    Text("email", help="Where notices are sent.", example="spectrum@example.com"),
    Text("phone", help="The contact's telephone number.", example="303-555-0142"),
    Text("address", help="The postal address for notices.", example="1 Example Way, Denver, CO 80202"),
    YesNo("active", help="Whether it must be notified of new sites. Empty means yes.", example="yes"),
]


def load(batch: Batch) -> None:
    for row in batch.table:
        with batch.checking(row):
            batch.upsert(Operator, {"kind": row["service"], "name__iexact": row["name"]}, row.pick(*DETAILS))


def dump(rows: Any, user: Any) -> Iterator[dict[str, Any]]:
    for line in rows.values("name", "kind", *DETAILS):
        yield {**line, "service": line["kind"]}


OPERATORS_KIND = Kind(
    name="operators",
    label="Satellite operators",
    model=Operator,
    columns=COLUMNS,
    load=load,
    dump=dump,
    help="One row per DBS or NGSO operator.",
)
