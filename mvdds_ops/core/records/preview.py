"""What a file was understood to say, in a form that a person can check at a glance."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, date, datetime, time
from typing import Any

import numpy as np
from django.utils import timezone

from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import Date, Time
from mvdds_ops.core.tables.header import Seen
from mvdds_ops.core.tables.oddities import odd_positions, outliers, placed_rows, rows_in_words
from mvdds_ops.core.tables.table import Table
from mvdds_ops.core.tables.writers import cell_text

SAMPLE_ROWS = 10
MOST_POINTS, MOST_PERIODS, MOST_COLUMNS = 500, 25, 200


def columns_json(seen: Sequence[Seen]) -> list[dict[str, Any]]:
    return [asdict(each) | {"samples": each.samples[:3]} for each in seen[:MOST_COLUMNS]]


def _period_columns(kind: Kind) -> list[Date]:
    """The start and the end, for a kind whose rows are periods."""
    days = [column for column in kind.columns if isinstance(column, Date)]
    return [*[each for each in days if each.required][:1], *(each for each in days if each.ends_period)]


def odd_rows(kind: Kind, table: Any) -> list[str]:
    if not isinstance(table, Table):
        return []
    found, period = odd_positions(table), _period_columns(kind)
    if len(period) == 2 and isinstance(period[1], Time):
        values, codes = table.distinct(period[1].name)
        if len(running := np.flatnonzero(np.array([value is None for value in values], dtype=bool)[codes])):
            found.append(f"{rows_in_words(table, running)}: no end, so still running today.")
    return found


def _shown(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M %Z}"
    text = cell_text(round(value, 7) if isinstance(value, float) else value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def _spread(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[:: len(rows) // (most + 1) + 1]


def _points(table: Table) -> list[list[Any]]:
    """Latitude, longitude, row and whether it is an outlier, for an even sample and the farthest outliers."""
    far = outliers(table)[0][:50].tolist()
    return [
        [float(table["latitude"][row]), float(table["longitude"][row]), int(table.row_numbers[row]), row in far]
        for row in sorted({*_spread(placed_rows(table), MOST_POINTS).tolist(), *far})
    ]


def _seconds(moment: date) -> float:
    return (moment if isinstance(moment, datetime) else datetime.combine(moment, time(), UTC)).timestamp()


def _timeline(kind: Kind, table: Table) -> dict[str, Any] | None:
    """Bars in percent of the whole span. A period with no end runs to today."""
    if len(period := _period_columns(kind)) != 2 or not len(table):
        return None
    rows, now = _spread(np.arange(len(table)), MOST_PERIODS).tolist(), timezone.localdate()
    spans = [[table.as_understood(column.name, row) for column in period] for row in rows]
    edges = [moment or now for span in spans for moment in span]
    first, last = min(edges, key=_seconds), max(edges, key=_seconds)
    scale = 100 / max(_seconds(last) - _seconds(first), 1)
    bars = [
        {
            "row": int(table.row_numbers[row]),
            "text": f"{_shown(start)} to {_shown(end)}" if end else f"From {_shown(start)}, still running",
            "running": end is None,
            "left": f"{min((_seconds(start) - _seconds(first)) * scale, 99.4):.2f}",
            "width": f"{max((_seconds(end or now) - _seconds(start)) * scale, 0.6):.2f}",
        }
        for row, (start, end) in zip(rows, spans, strict=True)
    ]
    return {"first": _shown(first), "last": _shown(last), "bars": bars}


def preview(kind: Kind, table: Any) -> dict[str, Any]:
    if not isinstance(table, Table):
        return {}
    return {
        "rows": len(table),
        "headings": list(table.headings.items()),
        "sample": [
            [str(number), *(_shown(table.as_understood(name, index)) for name in table.headings)]
            for index, number in enumerate(table.row_numbers[:SAMPLE_ROWS])
        ],
        "points": _points(table),
        "timeline": _timeline(kind, table),
    }
