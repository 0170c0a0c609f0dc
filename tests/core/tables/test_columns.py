from decimal import Decimal

import numpy as np
import pytest

from mvdds_ops.core.tables.columns import Choice, Integer, Latitude, Longitude, Money, Number, NumberList, Text, YesNo
from tests.factories.tables import read_dishes, refusal

pytestmark = pytest.mark.usefixtures("each_path")

HEIGHT = Number("height_agl_m", minimum=0, maximum=500)
USE = Choice("use", choices=("subscriber", "test"), synonyms={"customer": "subscriber"})
SATELLITES = NumberList("satellites_deg_west", minimum=0, maximum=180)


def one_column(column, *cells):
    return f"{column.name}\t\n" + "".join(f"{cell}\tx\n" for cell in cells), [column]


@pytest.mark.parametrize(
    ("column", "cells", "values"),
    [
        (Number("azimuth_deg"), ["0", "", "−1.5", "90°", "1e2", "+.5", "n/a"], [0, None, -1.5, 90, 100, 0.5, None]),
        (HEIGHT, ["0", "500", "60 m"], [0, 500, 60]),
        (Number("size"), ["1,5", "1,234", "1.234,5"], [1.5, 1.234, 1234.5]),
        (Number("size"), ["1.5", "1,234", "1.234", "1 234 567"], [1.5, 1234, 1.234, 1234567]),
        (Integer("channel"), ["7", "7.0", "007"], [7, 7, 7]),
        (Money("bid_usd"), ["$1,234", "1,234,567.10", "0.10"], [1234, Decimal("1234567.1"), Decimal("0.1")]),
        (Money("credit_percent"), ["25%", "25"], [25, 25]),
        (YesNo("local"), ["Yes", "n", "TRUE", "0", ""], [True, False, True, False, None]),
        (USE, ["TEST", "Customer", ""], ["test", "subscriber", ""]),
        (
            SATELLITES,
            ["101 110", "101,110,119", "61,5; 72.7", "101°W/119W"],
            [(101, 110), (101, 110, 119), (61.5, 72.7), (101, 119)],
        ),
        (Text("code", upper=True), [" wq1 ", '="001"', "NA", "e\u0301"], ["WQ1", "001", "NA", "É"]),
        (Text("channel", code=True), ["7.0", "7.1", "007", "1.2E+01", "A.0"], ["7", "7.1", "007", "12", "A.0"]),
        (Text("words", parse=str.split), ["a b"], [["a", "b"]]),
    ],
)
def test_cells_become_values(column, cells, values):
    assert read_dishes(*one_column(column, *cells)).values(column.name) == values


@pytest.mark.parametrize(
    ("column", "cells", "cause"),
    [
        (HEIGHT, ["500.1"], "500.1 m is out of range. It must be from 0 to 500 m."),
        (HEIGHT, ["-0.1"], "out of range"),
        (HEIGHT, ["200 ft"], "not a number"),
        (HEIGHT, ["nan"], "not a number"),
        (HEIGHT, ["inf"], "not a number"),
        (HEIGHT, ["1e999"], "not a number"),
        (HEIGHT, ["1_0"], "not a number"),
        (Number("size"), ["1,234"], "could mean 1234 or 1.2340"),
        (Number("size"), ["1.234", "1,5"], "could mean 1234 or 1.2340"),
        (Integer("channel"), ["1.5"], "not a whole number"),
        (YesNo("local"), ["maybe"], "neither yes nor no"),
        (USE, ["gateway"], "not one of subscriber, test"),
        (SATELLITES, ["101 -110"], "out of range"),
        (Text("name", max_length=3), ["abcd", "äöü"], "longer than 3 characters"),
        (Text("account", code=True), ["1.23457E+11"], "rounded by a spreadsheet"),
        (Text("name", required=True), [" "], "The cell is empty"),
    ],
)
def test_a_bad_cell_is_refused_by_row_and_column(column, cells, cause):
    message = refusal(*one_column(column, *cells))
    assert message.startswith(f"dishes, row 2, column {column.name}: ")
    assert cause in message and "\n" not in message


def test_feet_become_meters_before_the_limit_applies():
    table = read_dishes("Height AGL (ft)\n100\n1000 ft\n", [HEIGHT])
    assert table.values("height_agl_m") == [30.48, 304.8]


@pytest.mark.parametrize("heading", ["height", "Height (ft)", "height_agl", "power", "EIRP"])
def test_a_name_that_leaves_the_unit_or_datum_open_is_refused(heading):
    columns = [Text("id"), HEIGHT, Number("eirp_dbm_per_24mhz", required=heading in ("power", "EIRP"))]
    assert refusal(f"id,{heading}\na,5\n", columns).startswith(
        f"dishes, row 1, column {heading}: The name does not say"
    )


def test_meters_and_feet_together_are_refused():
    assert "also gives height_agl_m" in refusal("height_agl_m,height_agl_ft\n1,3\n", [HEIGHT])


def test_half_a_position_is_refused():
    assert "row 3, column lon: Give both" in refusal("id,lat,lon\na,,\nb,36,\n", [Text("id"), Latitude(), Longitude()])


def test_columns_come_as_arrays_even_when_absent():
    table = read_dishes("lat,lon,id,installed_on\n36,-84,a,2026-03-04\n37,-85, a,\n38,-86,,\n")
    assert table["latitude"].dtype == np.float64
    assert table["installed_on"].astype(str).tolist() == ["2026-03-04", "NaT", "NaT"]
    assert np.isnan(table["height_agl_m"]).all() and table["address"].tolist() == ["", "", ""]
    assert table.values("id", [2, 0]) == ["", "a"]
    values, codes = table.distinct("id")
    assert (values, codes.tolist()) == (["a", ""], [0, 0, 1])
    assert next(iter(table)).pick("address", code="id") == {"code": "a"}
