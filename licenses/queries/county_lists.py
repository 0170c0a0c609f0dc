"""A licensee's own file of counties, which may list many markets."""

import re
from collections import defaultdict
from typing import Any

from mvdds_ops.core.tables.columns import Text
from mvdds_ops.core.tables.faults import Faults
from mvdds_ops.core.tables.reader import open_source, read_table
from mvdds_ops.core.tables.table import Row, Table
from mvdds_ops.errors import InputError

COLUMNS = [
    Text("fips", aliases=("fips_code", "geoid", "county_fips", "county_code")),
    Text("statefp", aliases=("state_fips", "state_code")),
    Text("countyfp", aliases=("cntyfp",)),
    Text("county", aliases=("county_name", "couname", "name")),
    Text("state", aliases=("state_name", "stname", "st")),
    Text("market", aliases=("market_name", "dma", "dma_name")),
    Text("market_code", aliases=("dmaindex", "dma_code", "dma_number", "market_number")),
]
MAX_ROWS = 20_000
_BARE_LIST_BYTES = 100_000


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


def _rows_of_market(table: Table, market: str) -> list[Row]:
    """Real lists spell one market in two ways, so rows go together by the market's code where they have one."""
    rows: dict[str, list[Row]] = defaultdict(list)
    names: dict[str, set[str]] = defaultdict(set)
    for row in table:
        key = row["market_code"] or _plain(row["market"])
        rows[key].append(row)
        names[key] |= {_plain(row["market"]), _plain(key)}
    wanted = _plain(market)
    if set(rows) <= {""} or len(rows) == 1 and not wanted:
        return list(table)
    chosen = [key for key in rows if wanted and wanted in names[key]]
    chosen = chosen or [key for key in rows if any(wanted in name for name in names[key])]
    if len(chosen) != 1:
        cause = f"{len(chosen)} markets could be meant" if chosen else f"no market is named “{market}”"
        examples = [rows[key][0]["market"] or key for key in (chosen or list(rows))[:3]]
        raise InputError(f"{table.name}: {cause}. Name one, such as {' or '.join(examples)}.")
    return rows[chosen[0]]


def _county_of(row: Row) -> str:
    state, county = (text.partition(".")[0] for text in (row["statefp"], row["countyfp"] or row["fips"]))
    if state.isdigit() and county.isdigit() and len(county) <= 3:
        return state.zfill(2) + county.zfill(3)
    if row["fips"] or len(county) > 3:
        return row["fips"] or county
    named = row["county"]
    return f"{named}, {row['state']}" if row["state"] and not named[:1].isdigit() else named


def read_county_list(file: Any, market: str = "") -> list[str]:
    """The codes or names in a table, or in a bare list of codes. `market` picks its rows from a list of many."""
    from mvdds_ops.atlas.county_names import find_county, split_counties

    with open_source(file) as source:
        start = source.file.read(_BARE_LIST_BYTES).removeprefix(b"\xef\xbb\xbf")
        if source.size < _BARE_LIST_BYTES and re.fullmatch(rb"\s*[0-9][0-9.,;\s]*", start):
            return split_counties(start.decode())
        table = read_table(source.file, COLUMNS, name=source.name, max_rows=MAX_ROWS)
    faults, items = Faults(table.name, table.row_word), []
    for row in _rows_of_market(table, market):
        items.append(_county_of(row))
        try:
            find_county(items[-1])
        except InputError as error:
            faults.add(row.number, "", str(error))
    faults.stop()
    if not items:
        raise InputError(f"{table.name}: the file lists no counties.")
    return items
