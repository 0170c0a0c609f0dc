"""A partition across every app: what each side is shown, and what moves."""

from datetime import date

import pytest

from licenses.actions.consummation import consummate_partition
from licenses.pdfs.partition import partition_pdf
from licenses.queries.division import preview_of
from licenses.queries.orders import order_book
from reports.queries.annual import report_figures
from stations.queries.complaint_years import complaint_years
from tests.factories.complaints import triaged_complaint
from tests.factories.licenses import FccOrderFactory, LicenseFactory
from tests.factories.life import operating_site
from tests.factories.neighbors import agreement
from tests.factories.partitions import CLOSING, approved
from tests.factories.reports import record

pytestmark = pytest.mark.django_db
KNOX, CAMPBELL = "47093", "47013"


def test_records_go_with_their_counties_and_earlier_years_stay_as_they_were(pdf_text):
    license = LicenseFactory(call_sign="WOLD1", counties=[KNOX, CAMPBELL], bidding_credit_percent=0)
    sold = operating_site(license=license, name="Knox Hill")
    kept = operating_site(license=license, name="Campbell Hill", latitude=36.38, longitude=-84.12)
    complaint = triaged_complaint(license=license, site=sold)
    agreement(license, theirs=["47009"], ours=[KNOX], counterparty="Southern Neighbor")
    agreement(license, theirs=["21235"], ours=[CAMPBELL], counterparty="Northern Neighbor")
    dates = {"original_due_on": date(2025, 6, 3), "new_due_on": date(2025, 12, 31)}
    for site in (sold, kept):
        FccOrderFactory(license=license, subject="complaint_window_closes", site_name=site.name, **dates)
    record("subscriptions", license, f"A,2024-07-01,,,{KNOX}", f"B,2024-07-01,,,{KNOX}", f"C,2024-07-01,,,{CAMPBELL}")
    record("transmissions", license, "Knox Hill,1,2024-06-03 00:00", "Campbell Hill,2,2024-06-03 00:00")
    years, report = complaint_years([sold])[sold.pk], report_figures(license, 2024)

    partition = approved(license, [KNOX])
    sides = {side.label: (side.seller, side.buyer) for side in preview_of(partition).sides(None)}
    assert [sides[label] for label in ("Sites", "Subscribers", "Open complaints")] == [(1, 1), (1, 2), (0, 1)]
    exhibit = pdf_text(partition_pdf(preview_of(partition), partition))
    assert "Southern Neighbor" in exhibit and "Northern Neighbor" not in exhibit

    new = consummate_partition(partition, consummated_on=CLOSING, call_sign="WNEW1").new_license
    for row in (sold, kept, complaint):
        row.refresh_from_db()
    assert (sold.license, kept.license, complaint.license) == (new, license, new)
    assert [row.counterparty for row in new.coordination_agreements.all()] == ["Southern Neighbor"]
    assert [order.site_name for order in order_book(new).orders] == ["Knox Hill"]
    spans = [[(year.starts_on, year.last_day) for year in some] for some in (years, complaint_years([sold])[sold.pk])]
    assert spans == [[(date(2024, 6, 3), date(2025, 12, 31))]] * 2
    assert report_figures(license, 2024) == report
    assert [report_figures(row, 2026)["subscribers"] for row in (license, new)] == [1, 2]
