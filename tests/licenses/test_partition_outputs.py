import json
import re
import zipfile
from decimal import Decimal
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command

from licenses.models.partitions import Partition
from licenses.pdfs.boundary import boundary_download
from licenses.pdfs.partition import partition_pdf
from licenses.queries.division import division_of, preview_of
from mvdds_ops.errors import InputError, Refused
from tests.factories.licenses import LicenseeFactory, LicenseFactory
from tests.factories.partitions import draft

pytestmark = pytest.mark.django_db


@pytest.fixture
def license():
    auction = {"gross_bid_usd": Decimal(1_000_000), "bidding_credit_percent": Decimal(35)}
    return LicenseFactory(call_sign="WQZZ900", counties=["47001", "47013"], treasury_rate_percent=Decimal(4), **auction)


def preview(*arguments):
    output = StringIO()
    call_command("partition", *arguments, stdout=output, stderr=StringIO())
    return output.getvalue()


def test_the_command_previews_and_changes_nothing(license):
    result = json.loads(preview("wqzz900", "--counties=47013", "--on=2026-06-01", "--assignee-credit=15", "--json"))
    # Year 3: 1,000,000 × 20% × 75% × 39,842 ÷ 116,820
    assert {
        name: result[name] for name in ["population_partitioned", "population_total", "repayment_principal_usd"]
    } == {
        "population_partitioned": 39_842,
        "population_total": 116_820,
        "repayment_principal_usd": 51_158.19,
    }
    assert result["expires_on"] == "2034-01-15"
    assert (Partition.objects.count(), len(license.county_codes())) == (0, 2)
    assert "$89,526.84" in preview("WQZZ900", "--counties=47013", "--on=2026-06-01")


@pytest.mark.parametrize(
    ("call_sign", "codes", "cause"),
    [("WNONE", "47013", "no license WNONE"), ("WQZZ900", "47013,47001", "at least one"), ("WQZZ900", "99999", "99999")],
)
def test_the_command_names_what_is_wrong(license, call_sign, codes, cause):
    with pytest.raises((InputError, Refused), match=cause):
        preview(call_sign, f"--counties={codes}", "--on=2026-06-01")


@pytest.mark.one_database
def test_the_exhibit_has_every_part_and_prints_names_as_typed(license, pdf_text):
    partition = draft(license, ["47013"], assignee=LicenseeFactory(name="Łukasz & Nguyễn <Co>"))
    text = pdf_text(partition_pdf(preview_of(partition), partition))
    for part in [
        "DRAFT",
        "The assignee, Łukasz & Nguyễn <Co>, certifies",
        "Campbell County, TN 47013 39,842 34.11%",
        "Coordination agreements that convey",
        "Principal: line 7 × line 8 ÷ line 9 $119,369.11",
    ]:
        assert part in text
    assert re.search(r"36° 3\d′ [0-5]\d″ N 84° \d\d′ [0-5]\d″ W", text)
    assert "60″" not in text


def test_the_boundary_file_has_numbered_points_with_west_negative(license):
    rows = boundary_download(division_of(draft(license, ["47013"]))).content.decode().splitlines()
    assert 100 < len(rows) <= 300
    for number, row in enumerate(rows, 1):
        assert re.fullmatch(rf"{number}\|36\|[1-5]?\d\|[1-5]?\d\|-8[34]\|[1-5]?\d\|[1-5]?\d", row)


def test_a_county_around_an_independent_city_has_a_file_for_the_part_left_out():
    partition = draft(LicenseFactory(counties=["51003", "51540"]), ["Albemarle County, VA"])
    archive = zipfile.ZipFile(BytesIO(boundary_download(division_of(partition)).content))
    assert archive.namelist() == ["area-1.txt", "area-1-excluded-part-1.txt"]


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("held", "name", "coordinate"),
    [
        (["02016", "02013"], "Aleutians West Census Area, AK", r"17\d° \d\d′ \d\d″ E"),
        (["22075", "22071"], "Plaquemines Parish, LA", "Area 2 "),
    ],
)
def test_islands_and_parishes_make_an_exhibit(held, name, coordinate, pdf_text):
    partition = draft(LicenseFactory(counties=held), held[:1])
    text = pdf_text(partition_pdf(preview_of(partition), partition))
    assert name in text
    assert re.search(coordinate, text)
