import pytest

from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.core.tables.reader import read_table
from stations.engine.columns import DBS_COLUMNS
from tests.factories.tables import import_text


def dishes(header, row):
    return f"lat,lon,{header}\n35.9,-83.9,{row}\n"


@pytest.mark.parametrize(
    ("header", "row", "address"),
    [
        (
            "NUMBER,STREET,UNIT,CITY,REGION,POSTCODE",
            "12,Example Rd,# 3,Oak,TN,37902",
            "12 Example Rd # 3, Oak, TN 37902",
        ),
        ("NUMBER,STREET,UNIT,CITY,REGION,POSTCODE", "12,Example Rd,,,,37902", "12 Example Rd, 37902"),
        ("Address,City,State,Region,ZIP", "12 Example Rd,Oak,MA,North,2134", "12 Example Rd, Oak, MA 02134"),
        ("address,city", '"12 Example Rd, Oak",Oak', "12 Example Rd, Oak"),
        ("number,street,city", "12,,Oak", ""),
    ],
)
def test_the_parts_of_an_address_are_joined(header, row, address):
    table = read_table(dishes(header, row).encode(), DBS_COLUMNS)
    assert table.values("address") == table.values("address", [0]) == [address]
    assert set(table.headings) == {"latitude", "longitude", "address"}


def test_parts_with_no_street_are_listed_as_unused():
    table = read_table(dishes("Number,City", "7,Oak").encode(), DBS_COLUMNS)
    assert not table.has("address")
    assert table.notes == ["Columns that were not used, because none gives the street: Number, City."]


@pytest.mark.django_db
def test_a_joined_address_is_stored_and_exported_whole():
    import_text("dbs_receivers", dishes("number,street,city", "12,Example Rd,Oak"))
    assert '"12 Example Rd, Oak"' in (exported := export_csv("dbs_receivers"))
    assert str(import_text("dbs_receivers", exported)) == "0 new, 0 changed, 1 unchanged"
