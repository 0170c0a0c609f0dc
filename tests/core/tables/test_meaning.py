"""Files whose cells mean something other than they say one by one."""

import io
import json
import zipfile
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from mvdds_ops.core.tables.columns import Date, Text, Time
from mvdds_ops.core.tables.oddities import odd_positions
from stations.engine.columns import DBS_COLUMNS, NGSO_COLUMNS
from tests.factories.tables import read_dishes, refusal, rows_of

POINT = pytest.approx((35.955, -83.92))
EASTERN = ZoneInfo("America/New_York")
PERIODS = [
    Time("started_at", required=True, aliases=("start",)),
    Time("ended_at", aliases=("end",), ends_period=True, hints="recover"),
]


def workbook(rows, *merged, **sheets):
    book = openpyxl.Workbook()
    for sheet, its_rows in [(book.active, rows), *((book.create_sheet(name), each) for name, each in sheets.items())]:
        for row in its_rows:
            sheet.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "Latitude,,,Longitude,,\n35,57,18,-83,55,12",
        "Latitude,,,,Longitude,,,\n35,57,18,N,83,55,12,W",
        "Latitude,,,Longitude,,\nDeg,Min,Sec,Deg,Min,Sec\n35,57,18,-83,55,12",
        "lat_deg,lon_deg,lat_min,lon_min,lat_sec,lon_sec,lon_dir\n35,83,57,55,18,12,W",
        "Lat,Min,Sec,N/S,Long,Min,Sec,E/W\n35,57,18,N,83,55,12,W",
        "lat d,lat m,lon d,lon m\n35,57.3,-83,55.2",
        "Lat,Long,E/W\n35.955,83.92,W",
        "latitude,longitude,,Direction\n35.955,-83.92,7,SW",
        "Position,\nLatitude,Longitude\n35.955,-83.92",
        workbook([["Latitude", None, None, "Longitude"], [35, 57, 18, -83, 55, 12]], "A1:C1", "D1:F1"),
    ],
    ids=lambda content: str(content)[:30] if isinstance(content, str) else "merged",
)
def test_an_angle_is_read_whole_however_many_cells_it_takes(content):
    assert rows_of(read_dishes(content)) == [POINT]


def test_an_angle_with_a_part_missing_is_refused():
    assert "row 3" in refusal("Latitude,,,Longitude,,\n35,57,18,-83,55,12\n35,,18,-83,55,12\n")


@pytest.mark.parametrize(
    ("content", "height_m"),
    [
        ("Position,,height_agl_m\nLatitude,Longitude,\n35.955,-83.92,55", 55),
        ("Latitude,Longitude,Height AGL\n,,(ft)\n35.955,-83.92,100", 30.48),
        ("Survey of May\nPosition,,Height\nLatitude,Longitude,AGL (m)\n35.955,-83.92,55", 55),
        (workbook([["At", None, "height_agl_m"], ["Lat", "Lon"], [35.955, -83.92, 55]], "A1:B1", "C1:C2"), 55),
    ],
    ids=range(4),
)
def test_a_header_on_two_rows_loses_no_column(content, height_m):
    assert rows_of(read_dishes(content)) == [(35.955, -83.92, height_m)]


def test_a_vague_heading_on_the_upper_row_is_still_refused():
    assert "above ground" in refusal("Position,,Height\nLatitude,Longitude,\n35.955,-83.92,55")


def test_merged_cells_and_ditto_marks_give_each_row_the_value():
    rows = [["lat", "lon", "height_agl_m", "id"], [35.9, -83.9, 55, "A"], [35.8, -83.9, None, '"'], [35.7, "〃"]]
    assert rows_of(read_dishes(workbook(rows, "C2:C3"))) == [
        (35.9, -83.9, "A", 55),
        (35.8, -83.9, "A", 55),
        (35.7, -83.9, "", None),
    ]
    assert "merged with one in another column" in refusal(workbook(rows[:2], "C2:D2"))
    assert "no row above" in refusal("lat,lon,id\n35.9,-83.9,ditto")


def test_rows_that_run_on_to_another_sheet_are_not_dropped():
    rows = [["lat", "lon"], [35.9, -83.9]]
    assert "Page2 seems to hold more rows" in refusal(workbook(rows, Page2=[[35.955, -83.92]]))
    assert len(read_dishes(workbook(rows, Notes=[["Surveyed by", "Example Field Services"]]))) == 1


@pytest.mark.parametrize("padding", [0, 45_000], ids=["small", "large"])
@pytest.mark.parametrize(
    ("header", "plain", "rows"),
    [
        ("lat,lon,notes", "36.0500,-83.9200,on a pole", '36,-84,"big\n35.955,-83.92,roof\n36.1,-84,size 18"'),
        ("id,notes,lat,lon", "D,on a pole,36.050,-83.920", 'F,"big,35.955,-83.92\nG,18",36.1,-84'),
    ],
    ids=["last", "middle"],
)
def test_stray_quotes_cannot_swallow_a_row(header, plain, rows, padding):
    assert f"row {padding + 2}: A quotation mark" in refusal("\n".join([header, *[plain] * padding, rows]) + "\n")


def test_a_cell_of_several_lines_is_still_one_cell():
    assert rows_of(read_dishes('address,lat,lon\n"12 Elm St\nBurke, VT, 05832",35.955,-83.92\n'))[0][:2] == POINT


@pytest.mark.parametrize(
    "more",
    [
        {"exceededTransferLimit": True},
        {"properties": {"exceededTransferLimit": True}},
        {"numberMatched": 2},
        {"links": [{"rel": "next"}]},
    ],
)
def test_one_page_of_a_servers_list_is_refused(more):
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [-83.92, 35.955]}}
    whole = {"type": "FeatureCollection", "features": [feature], "numberMatched": 1, "exceededTransferLimit": False}
    assert len(read_dishes(json.dumps(whole))) == 1
    assert "cut short" in refusal(json.dumps(whole | more))


def test_a_file_that_stops_in_a_row_or_at_a_spreadsheets_limit_is_refused():
    assert "cut short" in refusal("lat,lon,id\n35.9,-83.9,A\n35.8,-83.9,B\n35.7,-8")
    assert "ends on row 65,536" in refusal("lat,lon\n" + "35.9,-83.9\n" * 65_535)


def kmz(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, body in files.items():
            text = (
                f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document xsi:schemaLocation="x">{body}</Document></kml>'
            )
            archive.writestr(f"{name.replace('_', '/')}.kml", text)
    return content.getvalue()


def test_a_kmz_is_followed_inside_and_never_outside():
    link = "<NetworkLink><Link><href>{}</href></Link></NetworkLink>".format
    pin = "<Placemark><Point><coordinates>-83.92,35.955</coordinates></Point></Placemark>"
    assert (
        rows_of(read_dishes(kmz(doc=link("f/a.kml"), f_a=pin + link("b.kml"), f_b=pin + link("../doc.kml"))))
        == [POINT] * 2
    )
    for outside in ("../a.kml", "https://example.com/a.kml", "/a.kml"):
        assert "kept elsewhere" in refusal(kmz(doc=link(outside), a=pin))
    assert "nothing in the archive links to a.kml" in refusal(kmz(doc=pin, a=pin))


@pytest.mark.parametrize(
    "filler",
    [
        "1900-01-01",
        "1/1/1970",
        "12/31/1969",
        "0000-00-00",
        "0000-00-00 00:00:00",
        "9999-12-31",
        "2099-12-31",
        "0",
        "1/0/1900",
    ],
)
def test_a_filler_is_no_date(filler):
    assert read_dishes(f"lat,lon,installed_on\n35.9,-83.9,{filler}").values("installed_on") == [None]
    assert read_dishes(f"start,end\n2025-05-21,{filler}", PERIODS).values("ended_at") == [None]
    assert "filler" in refusal(f"start\n{filler}", PERIODS)


@pytest.mark.parametrize(
    "text",
    [
        "start\n1747872240",
        "start\n1747872240000",
        "Start Date,Start Time\n5/21/2025,8:04 PM",
        "start,Start time\n2025-05-21 00:00:00,20:04",
        "Start,\nDate,Time\n2025-05-21,20:04",
        "Start (UTC)\n2025-05-22 00:04",
        "start_time_utc\n2025-05-22 00:04",
        "Start Date,Start Time (Central)\n5/21/2025,19:04",
        "Start (UTC-07:00)\n2025-05-21 17:04",
        "Start (UTC)\n2025-05-21T20:04-04:00",
        "start,Time zone\n2025-05-21 18:04,America/Denver",
        "Start (local)\n2025-05-21 20:04",
    ],
)
def test_every_way_to_write_an_instant_gives_the_same_one(text):
    assert read_dishes(text, PERIODS).instants("started_at", EASTERN) == [datetime(2025, 5, 22, 0, 4, tzinfo=UTC)]


def test_a_timestamp_in_a_date_column_has_its_local_day():
    table = read_dishes("received_on\n2024-12-18T02:30:00Z\n2024-12-18T05:00:00Z\n2024-12-18", [Date("received_on")])
    table.use_zones(lambda: [EASTERN] * 3)
    assert table.values("received_on") == [date(2024, 12, 17), date(2024, 12, 18), date(2024, 12, 18)]
    plain_days = read_dishes("lat,lon,installed_on\n35.9,-83.9,1734480000000")
    assert plain_days.values("installed_on") == [date(2024, 12, 18)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Recovery time", "2025-05-21 09:00"), ("Up", "5/22/2025"), ("Duration", "1m"), ("Status", "RESOLVED")],
)
def test_an_unused_column_that_may_end_a_period_is_asked_about(heading, cell):
    text = f"start,end,{heading}\n2025-05-21 08:00,,{cell}"
    assert f"column {heading}: No row has ended_at" in refusal(text, PERIODS)
    assert read_dishes(text, PERIODS, mapping={heading: ""}).values("ended_at") == [None]


def test_other_unused_columns_raise_no_question():
    assert len(read_dishes("start,Created,Ticket,Status\n2025-05-21 08:00,2025-05-21,20250521,Open", PERIODS)) == 1
    assert "No row has height_agl_m" in refusal("lat,lon,Mount height\n35.9,-83.9,55", DBS_COLUMNS)


def test_a_mapping_gives_a_field_with_its_unit_and_must_fit_the_file():
    mapping = {"N": "latitude", "W": "longitude", "Mount": "height_agl_ft"}
    assert rows_of(read_dishes("n,w,MOUNT\n35.955,-83.92,100", mapping=mapping)) == [(35.955, -83.92, 30.48)]
    assert "which this file lacks" in refusal("n,w\n35.955,-83.92", mapping=mapping)
    assert "is not one of" in refusal("lat,lon\n35.955,-83.92", mapping={"lat": "north"})


def test_accounts_that_a_spreadsheet_rounded_are_refused():
    columns = [Text("account", code=True)]
    assert "rounded" in refusal(workbook([["account"], [8255110000000012]]), columns)
    assert "rounded" in refusal("account\n" + "".join(f"82551100000000{n}0\n" for n in range(4)), columns)
    kept = read_dishes(workbook([["account"], ["8255110000000012"], [825511000000001]]), columns)
    assert kept.values("account") == ["8255110000000012", "825511000000001"]


@pytest.mark.parametrize(
    "content",
    [
        '"1","1 Elm St, Knoxville, TN, 37902","Match","Non_Exact","1 ELM AVE, KNOXVILLE, TN, 37902","-83.97,35.7"',
        '"1","1 Elm St, Knoxville, TN, 37902","Match","Exact","1 ELM ST, MARYVILLE, TN, 37804","-83.97,35.7"',
        '"1","1 Elm St, Knoxville, TN, 37902","Tie"',
        "address,lat,lon,Accuracy Type\n1 Elm St,35.7,-83.97,place",
    ],
    ids=range(4),
)
def test_a_geocoders_guess_is_no_position(content):
    assert read_dishes(content, DBS_COLUMNS).values("latitude") == [None]
    assert "did not find the house" in refusal(content, NGSO_COLUMNS)


def test_a_dish_needs_a_position_or_an_address():
    assert "row 3" in refusal("id,lat,lon,address\nA,,,1 Elm St\nB,,,\n", DBS_COLUMNS)


def test_odd_positions_are_called_out():
    usual = "lat,lon\n" + "".join(f"35.9{n},-83.9{n}\n" for n in range(9))
    assert odd_positions(read_dishes(usual)) == []
    far, crowd, whole = odd_positions(read_dishes(usual + "37.95,-83.95\n" + "36,-84\n" * 5))
    assert far.startswith("Row 11: up to 22") and crowd.startswith("Row 12 and 4 more") and "whole degrees" in whole
