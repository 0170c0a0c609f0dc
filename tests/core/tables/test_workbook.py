"""The workbooks are written by openpyxl, which shares no code with the reader or the writer."""

import io
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from openpyxl.styles import Font

from mvdds_ops.core.tables.columns import Money, Number, Text, Time
from tests.factories.tables import read_dishes, refusal, rows_of


def workbook(rows, change=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_date_cells_and_numbers_stored_as_text_read_as_clean():
    rows = [
        [],
        [None, "Survey"],
        [None, "Lat", "Lon", "ID", "Install Date"],
        [None, 36.25, "-84.125", 1001, datetime(2026, 3, 4)],
        [],
        [None, timedelta(hours=36, minutes=30), -85, "007", "3/4/2026"],
    ]
    table = read_dishes(workbook(rows))
    assert rows_of(table) == [(36.25, -84.125, "1001", date(2026, 3, 4)), (36.5, -85, "007", date(2026, 3, 4))]
    assert table.row_numbers.tolist() == [4, 6]


def test_beside_decimal_commas_a_stored_number_is_clear_and_a_typed_one_is_not():
    columns = [Number("size")]
    assert read_dishes(workbook([["size"], ["2,5"], [1.281]]), columns).values("size") == [2.5, 1.281]
    assert "could mean 1281" in refusal(workbook([["size"], ["2,5"], ["1.281"]]), columns)


def test_a_time_keeps_its_second():
    moment = datetime(2026, 3, 4, 13, 7, 1)
    assert read_dishes(workbook([["at"], [moment]]), [Time("at")]).values("at") == [moment]


def test_formatted_empty_cells_far_away_are_ignored():
    def format_corner(book):
        book.active["XFD1048576"].font = Font(bold=True)

    assert len(read_dishes(workbook([["lat", "lon"], [36, -84]], format_corner))) == 1


def test_a_cell_shown_as_25_percent_is_25():
    def show_percent(book):
        book.active["C3"].number_format = "0%"

    content = workbook([[], [None, "id", "credit_percent"], [None, "a", 0.25], [None, "b", 35]], show_percent)
    assert read_dishes(content, [Text("id"), Money("credit_percent")]).values("credit_percent") == [25, 35]


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "spreadsheet error"), ("=1+1", "never worked out")])
@pytest.mark.parametrize("column", ["height_agl_m", "id"])
def test_a_broken_cell_is_not_taken_for_an_empty_one(cell, cause, column):
    message = refusal(workbook([["lat", "lon", column], [36, -84, cell]]))
    assert message.startswith(f"dishes, row 2, column {column}:") and cause in message


def add_sheet(*rows):
    def add(book):
        sheet = book.create_sheet("Other", 0)
        for row in rows:
            sheet.append(row)

    return add


@pytest.mark.parametrize("other", [[], [["Read me"]]])
def test_the_sheet_with_the_table_is_found(other):
    table = read_dishes(workbook([["lat", "lon"], [36, -84]], add_sheet(*other)))
    assert (len(table), table.notes) == (1, ["Read the sheet Sheet. Sheets that were not used: Other."])


def test_a_second_sheet_of_dishes_is_not_dropped():
    rows = [["lat", "lon"], [36, -84]]
    assert "Other and Sheet each hold a table" in refusal(workbook(rows, add_sheet(*rows)))


def test_a_workbook_without_the_columns_or_cut_short_is_refused():
    assert "no column for longitude" in refusal(workbook([["lat", "id"]]))
    assert "the workbook is empty" in refusal(workbook([]))
    assert "damaged" in refusal(workbook([["lat", "lon"]])[:-100])
