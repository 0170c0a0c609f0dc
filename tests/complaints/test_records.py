import csv
from io import StringIO

import pytest

from complaints.models.complaints import Complaint
from complaints.models.correspondence import Note
from mvdds_ops.core.models.base import unsealed_evidence
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.errors import InputError
from tests.factories.complaints import triaged_complaint
from tests.factories.tables import import_text

pytestmark = pytest.mark.django_db
HEADER = "reference,call_sign,site,received_on,installed_on,resolved_on"


@pytest.fixture
def load(complaint_site):
    def load(*rows, **options):
        text = "\n".join([HEADER, *rows]).replace("@", f"{complaint_site.license.call_sign},{complaint_site.name}")
        return import_text("complaints", text, **options)

    return load


def exported():
    return {row["reference"]: row for row in csv.DictReader(StringIO(export_csv("complaints")))}


def test_imported_complaints_are_classified_on_both_sides_of_each_date(load):
    rows = [
        "last,@,2025-06-03,2024-03-31,",
        "after,@,2025-06-04,2024-03-31,",
        "late,@,2024-07-01,2024-04-01,",
        "unsure,@,2024-07-01,,2024-07-09",
    ]
    assert load(*rows).created == 4
    expected = {"last": "must_resolve", "after": "outside_window", "late": "not_of_record", "unsure": "needs_review"}
    assert {reference: row["classification"] for reference, row in exported().items()} == expected
    assert dict(Complaint.objects.values_list("reference", "classification")) == expected
    assert (Complaint.objects.get(status="closed").reference, Mail.objects.count()) == ("unsure", 0)
    assert load(*rows).unchanged == 4


def test_a_later_file_updates_an_imported_complaint(load):
    load("a,@,2024-07-01,2020-01-01,")
    assert load("a,@,2024-07-01,2020-01-01,2024-07-02").updated == 1
    assert (Complaint.objects.get().status, Complaint.history.count()) == ("closed", 2)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,@,2090-03-01,,", "row 3, column received_on: This date is in the future"),
        ("b,@,2024-07-01,,2024-06-30", "row 3, column resolved_on: This is before"),
        ("b,WXXX000,Nowhere,2024-07-01,,", "row 3, column call_sign: There is no license"),
        ("b,,,2024-07-01,,", "row 3, column call_sign: This cell is required"),
        ("a,@,2024-07-02,,", "row 3, column reference: Row 2 has the same reference"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_stored(load, row, message):
    with pytest.raises(InputError, match=message):
        load("a,@,2024-07-01,,", row)
    assert not Complaint.objects.exists()


def test_a_file_cannot_close_or_redate_a_case_that_is_handled_here(load, complaint):
    with pytest.raises(InputError, match="Change it on its page"):
        load(f"{complaint.reference},@,2024-09-02,2020-05-01,2024-09-03")


def test_an_export_imports_again_unchanged_here_and_into_an_empty_database(complaint_site):
    triaged_complaint(
        name="=1+1", description='Line one\r\n"two" ', phone="+1 865 555 0100", installed_precision="year"
    )
    triaged_complaint(name="Nguyễn", zip_code="96815", latitude=None, longitude=None)
    text = export_csv("complaints")
    assert import_text("complaints", text).unchanged == 2
    before = {key: (row["name"], row["site"], row["classification"]) for key, row in exported().items()}
    with unsealed_evidence():
        Note.objects.all().delete()
    Complaint.objects.all().delete()
    assert import_text("complaints", text).created == 2
    assert {key: (row["name"], row["site"], row["classification"]) for key, row in exported().items()} == before
