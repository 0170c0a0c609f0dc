from collections.abc import Iterator
from typing import Any

from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import Integer, Latitude, Longitude, Number, Text, YesNo
from stations.models.incumbents import Incumbent
from stations.queries.incumbents import complete_list

COLUMNS = [
    Text("call_sign", required=True, upper=True, max_length=12, help="The incumbent's.", example="WXYZ123"),
    Integer("path_number", aliases=("path",), minimum=1, help="1 if it is empty.", example="1"),
    Text("licensee_name", aliases=("licensee",), max_length=200, example="Example County Sheriff"),
    YesNo("public_safety", required=True, help="Only public-safety stations must be protected.", example="yes"),
    Number("frequency_mhz", required=True, minimum=1000, ambiguous=("frequency",), help="The center.", example="12450"),
    Number("bandwidth_mhz", ambiguous=("bandwidth",), help="20 if it is empty.", example="20"),
    Latitude(required=True, help="Of the receiver, NAD83."),
    Longitude(required=True, help="Of the receiver, NAD83. West is negative."),
    Number("ground_elevation_m", help="At the receiver. The terrain's if it is empty.", example="420"),
    Number("height_agl_m", ambiguous=("height",), help="Of the receiving antenna.", example="30"),
    Number("gain_dbi", help="Of the receiving antenna.", example="44.5"),
    Number("received_level_dbm", help="With gain_dbi, used in place of transmitter_eirp_dbm.", example="-40"),
    Latitude("transmitter_latitude", help="Of the far end.", example="36.3102"),
    Longitude("transmitter_longitude", help="Of the far end.", example="-84.1207"),
    Number("transmitter_eirp_dbm", ambiguous=("power", "eirp"), help="Of the far end.", example="68"),
    Number("diversity_height_agl_m", help="Of a second receiving antenna, if there is one."),
    Number("diversity_gain_dbi", help="Of that antenna."),
]
NAMES = [column.name for column in COLUMNS]


def note_if_partial(batch: Batch) -> None:
    if not complete_list():
        batch.note("Studies take the list of incumbents as partial until you record it as complete, on its page.")


def load(batch: Batch) -> None:
    note_if_partial(batch)
    for row in batch.table:
        with batch.checking(row):
            key = {**row.pick("call_sign", "frequency_mhz"), "path_number": row["path_number"] or 1}
            batch.upsert(Incumbent, key, row.pick(*(name for name in NAMES if name not in key)))


def dump(rows: Any, user: Any) -> Iterator[dict[str, Any]]:
    return rows.values(*NAMES).iterator()


INCUMBENTS_KIND = Kind(
    name="incumbents",
    label="Point-to-point incumbents",
    model=Incumbent,
    columns=COLUMNS,
    load=load,
    dump=dump,
    help="One row for the receiving end of each path and frequency.",
)
