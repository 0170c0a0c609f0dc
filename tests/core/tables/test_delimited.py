import hashlib
from datetime import date
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mvdds_ops.core.tables import delimited, delimited_fast
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.errors import InputError
from tests.factories.tables import DISH_COLUMNS, read_dishes, refusal, rows_of

CLEAN = (
    "latitude,longitude,id,address,installed_on,height_agl_m\n"
    "36.25,-84.125,A1,1 Peña Rd,2026-03-04,4.5\n"
    "36.5,-84.75,A2,2 Elm St,,0\n"
    "37.0,-85.0,,3 Oak St,2025-12-25,\n"
)
ROWS = [
    (36.25, -84.125, "A1", "1 Peña Rd", date(2026, 3, 4), 4.5),
    (36.5, -84.75, "A2", "2 Elm St", None, 0),
    (37.0, -85.0, "", "3 Oak St", date(2025, 12, 25), None),
]
ORDINARY = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "tab": CLEAN.replace(",", "\t"),
    "pipe": CLEAN.replace(",", "|"),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "title": 'Survey of 18" dishes, by latitude\n\n,,,\n' + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n , ,,,,\n"),
    "padding": CLEAN.replace(",", " ,\xa0"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "headings": CLEAN.replace("latitude,longitude", "LATITUDE ,Long").replace("installed_on", '"Install\nDate"'),
    "header repeated": CLEAN + CLEAN.splitlines()[0],
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "dms": CLEAN.replace("36.25,-84.125", "36°15'00\"N,84:07:30W"),
}


@pytest.mark.parametrize("form", ORDINARY)
def test_an_ordinary_file_reads_as_the_clean_one(form, each_path):
    assert rows_of(read_dishes(ORDINARY[form])) == ROWS


def test_a_row_added_in_windows_1252_does_not_garble_the_utf8_ones(each_path):
    table = read_dishes("lat,lon,id\n36,-84,Peña\n".encode() + "36,-84,José\n".encode("cp1252"))
    assert table.values("id") == ["Peña", "José"]
    assert table.notes == ["The file mixes UTF-8 and Windows-1252. Check any accented letters."]


def test_unused_columns_are_listed_with_a_likely_misspelling():
    notes = read_dishes("Lat,Lon,Color,instaled_on\n36,-84,red,\n").notes
    assert notes == ["Columns that were not used: Color, instaled_on (did you mean installed_on?)."]


def test_faults_name_the_row_that_a_spreadsheet_shows(each_path):
    assert refusal('Title\nLat,Lon,address\n36,-84,"two\nlines"\n\n36,888,\n,,a dish with no position\n') == (
        "dishes, row 5, column Lon: 888 is not a longitude, which runs from -180 to 180.\n"
        "dishes, row 6, column Lat: The cell is empty, and this column needs a value.\n"
        "dishes, row 6, column Lon: The cell is empty, and this column needs a value."
    )


def test_a_long_list_of_faults_is_counted(each_path):
    lines = refusal("lat,lon\n" + "36,84\n" * 25).splitlines()
    assert (len(lines), lines[-1]) == (21, "dishes: and 5 more.")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("36,-84\n", "no header row that names latitude, longitude"),
        ("lat,id\n36,a\n", "There is no column for longitude"),
        ("lat,lon,latitude\n36,-84,37\n", "also gives latitude"),
        ("lat,lon\n36,2,-84,1\n", "row 2: The row has 4 cells and the header has 2"),
        ('lat,lon,id\n36,-84,"a\n36,-84,b\n', "row 2: A quotation mark is never closed"),
        ('lat,lon,id\n36,-84,"a\n36,-84,"b\n36,-84,c\n', "row 2: A quotation mark is never closed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not text"),
        (b"%PDF-1.7", "is a PDF"),
    ],
)
def test_a_file_that_cannot_be_read_safely_is_refused(content, cause, each_path):
    assert cause in refusal(content)


def test_a_short_row_is_noted(each_path):
    assert read_dishes("lat,lon,id\n36,-84,a\n36,-84\n").notes[0].startswith("Row 3: fewer cells than the header")


def test_a_header_alone_is_a_list_of_none(each_path):
    table = read_dishes("lat,lon,id,installed_on\n")
    assert (len(table), table["latitude"].shape, table.values("id"), table.distinct("id")[0]) == (0, (0,), [], [])


def test_a_path_gives_its_name_and_hash(tmp_path):
    (path := tmp_path / "survey.csv").write_bytes(CLEAN.encode())
    table = read_table(path, DISH_COLUMNS)
    assert (table.name, table.sha256) == ("survey.csv", hashlib.sha256(CLEAN.encode()).hexdigest())
    with pytest.raises(InputError, match="Cannot read .*No such file"):
        read_table(tmp_path / "none.csv", DISH_COLUMNS)


def test_a_census_batch_reply_is_read_unless_an_address_was_not_found():
    found = '"7","1 Elm St, Example, TN","Match","Exact","1 ELM ST","-84.1,36.3","1","R"\n'
    assert rows_of(read_dishes(found)) == [(36.3, -84.1, "7", "1 Elm St, Example, TN")]
    assert "row 2, column match_quality: The geocoder did not find the house" in refusal(
        found + '"8","2 Oak St","No_Match"\n'
    )


@pytest.mark.parametrize("form", ["quoted", "crlf", "cp1252", "utf-8-sig", "title", "decimal commas"])
def test_a_regular_file_does_take_the_fast_path(form, monkeypatch):
    monkeypatch.setattr(delimited, "FAST_PATH_BYTES", 0)
    monkeypatch.setattr(delimited, "collect", None)
    assert rows_of(read_dishes(ORDINARY[form])) == ROWS


def outcome(content):
    try:
        table = read_dishes(content)
    except InputError as error:
        return str(error)
    return rows_of(table), table.row_numbers.tolist(), table.notes


CELLS = [
    "",
    " ",
    "a",
    "é",
    '"a,b"',
    '"a\nb"',
    '"a""b"',
    'a"b',
    '""',
    " 5",
    "5.",
    "1e1",
    '"1,5"',
    "'=1",
    "\ufeff",
    "0x10",
]
ROW = st.tuples(
    st.sampled_from(["36.1"] * 12 + ["", " 36 ", '"36,5"', "36 1 2 N", "nan", "\ufeff36"]),
    st.sampled_from(["-84.123456789012345"] * 12 + ["", "84 W"]),
    st.sampled_from(CELLS),
    st.sampled_from(["", "5", "0.5"] * 8 + CELLS),
).map(",".join)


@settings(max_examples=200)
@given(
    st.lists(ROW | ROW | ROW | st.sampled_from(["", ",,,", " , ,,"]), max_size=6),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(5, 90),
)
def test_the_fast_path_gives_the_same_values_notes_and_faults(rows, line_end, block_bytes):
    content = line_end.join(["lat,lon,address,height_agl_m", *rows])
    plain = outcome(content)
    with (
        mock.patch.object(delimited, "FAST_PATH_BYTES", 0),
        mock.patch.object(delimited_fast, "BLOCK_BYTES", block_bytes),
    ):
        assert outcome(content) == plain


@pytest.mark.reference
@pytest.mark.parametrize("name", ["alameda.csv", "portland_metro.csv"])
def test_public_address_points_are_read_as_they_are(reference_data, name):
    path = reference_data / "geocoding" / name
    lines = path.read_text().splitlines()[1:]
    assert read_table(path, DISH_COLUMNS).values("latitude") == [float(line.split(",")[1]) for line in lines]


@pytest.mark.parametrize("label", ["Total", "Grand total:", "SUM"])
def test_a_row_of_totals_is_refused_though_its_sums_make_a_position(each_path, label):
    dishes = "id,lat,lon\nTotal Wine,35,-83\nB,36,-84\n"
    assert len(read_dishes(dishes)) == 2
    assert "row 4, column id: This is a row of totals" in refusal(f"{dishes}{label},71,-167\n")
