import io
from datetime import UTC, date, datetime
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvdds_ops.core.tables.columns import Integer, Text
from mvdds_ops.core.tables.pieces import DITTO_MARKS
from mvdds_ops.core.tables.writers import csv_bytes, xlsx_bytes
from tests.factories.tables import read_dishes


def test_csv_guards_formulas_and_leaves_negative_numbers():
    row = ["=1+1", "@SUM(A1)", "-x", "\t=1", -84.5, np.float64(-1), Decimal("-2.50"), 0, None, np.nan]
    assert csv_bytes(["a"], [row]).decode("utf-8-sig") == "a\n'=1+1,'@SUM(A1),'-x,'\t=1,-84.5,-1,-2.50,0,,\n"


def test_csv_writes_other_values_as_the_reader_takes_them():
    row = [date(2026, 3, 4), np.datetime64("NaT", "D"), datetime(2026, 3, 4, 5, tzinfo=UTC), True, (61.5, 101.0)]
    assert csv_bytes(["a"], [row]).decode().splitlines()[1] == "2026-03-04,,2026-03-04T05:00:00+00:00,yes,61.5 101"


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers():
    content = xlsx_bytes({"A/B": (["a", "b", "c"], [["=1+1", -84.5, date(2026, 3, 4)]])})
    cells = openpyxl.load_workbook(io.BytesIO(content))["A B"][2]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        ("=1+1", "s"),
        (-84.5, "n"),
        (datetime(2026, 3, 4), "d"),
    ]


@pytest.mark.parametrize("write", [csv_bytes, lambda *table: xlsx_bytes({"Sheet": table})], ids=["csv", "xlsx"])
@given(
    texts=st.lists(
        st.text("=+-@'\",;\n aễ1", max_size=6).map(str.strip).filter(lambda text: text not in DITTO_MARKS), max_size=8
    )
)
def test_any_text_comes_back_unchanged(write, texts):
    table = read_dishes(write(["n", "text"], list(enumerate(texts))), [Integer("n"), Text("text")])
    assert table.values("text") == texts
