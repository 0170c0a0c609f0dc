"""Unused columns that may hold what the table seems to lack. An outage with no end would run forever."""

import re
from collections.abc import Sequence

from mvdds_ops.core.tables.columns import Column, Date, Style, header_key
from mvdds_ops.core.tables.faults import Faults, quoted
from mvdds_ops.core.tables.header import Seen
from mvdds_ops.core.tables.limits import MAX_ROWS_ABOVE_HEADER
from mvdds_ops.core.tables.sheet import Sheet
from mvdds_ops.errors import InputError

_BOOKKEEPING = re.compile("creat|updat|modif|export|enter|report|acknowl|invoic|bill|birth|due|install|grant|sign")
_LENGTH = re.compile("duration|downtime|elapsed|minutes|hours")
_OVER = re.compile("(resolved|closed|cleared|restored|ended|cancell?ed|terminated|inactive|disabled|disconnected)$")


def _fits(column: Column, text: str) -> bool:
    try:
        return column.read(text, Style()) is not None
    except InputError:
        return False


def _evidence(column: Column, each: Seen, has_more_rows: bool) -> str:
    """A sample that suggests it, or the heading where the first rows are empty."""
    key, fitting = header_key(each.heading), [text for text in each.samples if _fits(column, text)]
    if column.hints and re.search(column.hints, key) and (fitting or (has_more_rows and not each.samples)):
        return next(iter(fitting), each.heading)
    if isinstance(column, Date) and column.ends_period and not _BOOKKEEPING.search(key):
        fitting = [text for text in fitting if not text.isdigit() or "time" in key or "clock" in key]
        lengths = each.samples if _LENGTH.search(key) else []
        return next(iter([*fitting, *lengths, *(text for text in each.samples if _OVER.match(text.lower()))]), "")
    return ""


def ask_about_unused(sheet: Sheet, columns: Sequence[Column], name: str) -> None:
    faults, rows = Faults(name), len(sheet.row_numbers)
    unused = [each for each in sheet.header.seen if not (each.field or each.set_aside)]
    for column in columns if unused and rows else ():
        if column.name in sheet.cells and (not column.hints or sheet.cells[column.name].lengths().any()):
            continue
        for each in unused:
            if sample := _evidence(column, each, rows > MAX_ROWS_ABOVE_HEADER // 2):
                faults.add(
                    None,
                    each.heading,
                    f"No row has {column.name}, and this unused column has {quoted(sample)}. Does it give"
                    f" {column.name}? If so, map it to that or rename it. If not, map it to nothing or delete it.",
                )
    faults.stop()
