import json
from datetime import UTC, date, datetime
from io import BytesIO, StringIO

import numpy as np
import pytest
import shapely
from django.core.management import call_command
from pypdf import PdfReader, PdfWriter

from licenses.queries.standing import standing
from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import InputError, Refused
from reports.actions.filings import amend_filing, approve_filing
from reports.actions.packages import draft_package, record_grant
from reports.models.packages import SAFE_HARBOR
from reports.models.proceedings import Proceeding
from reports.procedures import review
from reports.queries import readiness
from reports.queries.readiness import service_on
from stations.actions.operation import suspend_site
from stations.queries.coverage import ServedArea
from tests.factories.licenses import LicenseFactory, counties
from tests.factories.life import operating_site
from tests.factories.reports import mark_filed, record, serving_station, small_pdf, station, written_package
from tests.factories.stations import SiteFactory
from tests.factories.tables import import_text

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

DAY = date(2025, 12, 31)
# In Knox County, Tennessee. At 36° N a tenth of a degree is 11.096 km north to south and 9.016 km east to west.
WEST, EAST = shapely.box(-84.0, 35.95, -83.9, 36.05), shapely.box(-83.95, 35.95, -83.85, 36.05)
KENTUCKY = shapely.box(-84.0, 37.0, -83.0, 38.0)
CENTERS = """STATEFP,COUNTYFP,TRACTCE,BLOCKCE,POPULATION,LATITUDE,LONGITUDE
47,093,000100,1,100000,+36.000000,-083.980000
47,093,000100,2,20000,+36.000000,-083.920000
47,093,000100,3,3000,+36.000000,-083.870000
47,093,000100,4,377001,+35.900000,-084.100000
"""


@pytest.fixture(autouse=True)
def known_coverage(request, monkeypatch, plain_figures):
    """Each site serves a square, so that the sums can be checked by hand."""
    shapes = {"Ridge": WEST, "East": EAST.union(KENTUCKY)}

    def served_area(sites, terrain=None):
        return ServedArea(area=shapely.union_all([shapes[site.name] for site in sites]))

    if "real_coverage" not in request.node.name:
        monkeypatch.setattr(readiness, "served_area", served_area)


def renewable(**fields):
    """Its term ends on 2026-03-01."""
    return serving_station(granted_on=date(2016, 3, 1), tracked_from=date(2025, 1, 1), **fields)


def order(license, document, reference="DA 24-9", **fields):
    fields = {"kind": "violation", "title": "Tower lighting", "dated_on": date(2024, 5, 1), **fields}
    return Proceeding.objects.create(licensee=license.licensee, reference=reference, document=document, **fields)


@pytest.mark.services
def test_overlapping_coverage_counts_once_and_only_inside_the_license():
    license = station("Ridge", "East")
    import_text("population", CENTERS)
    assert service_on(license, DAY).figures["sites_per_million"] == pytest.approx(2, abs=0.001)  # they share a tower
    license.sites.filter(name="East").update(longitude=-83.91)
    figures = service_on(license, DAY).figures
    assert figures["area_km2_served"] == pytest.approx(1.5 * 11.096 * 9.016, abs=0.05)
    assert figures["area_km2_total"] == pytest.approx(1362, rel=0.01)  # the Census Bureau's 526 square miles
    assert (figures["population_served"], figures["population_total"]) == (123_000, 500_001)
    assert figures["sites_per_million"] == pytest.approx(4, abs=0.001)
    assert (figures["sites_for_benchmark"], figures["data_warnings"]) == (1, [])


def test_only_sites_operating_on_the_day_serve():
    license = station()
    operating_site(license=license, name="East", commenced_on=date(2025, 6, 1), dbs_notified_on=None)
    SiteFactory(license=license, name="Proposed")
    suspend_site(license.sites.get(name="Ridge"), reason="Interference", at=datetime(2025, 9, 1, 12, tzinfo=UTC))
    days = [date(2022, 12, 31), date(2025, 5, 31), date(2025, 6, 1), date(2025, 9, 1)]
    assert [[site.name for site in service_on(license, day).sites] for day in days] == [
        [],
        ["Ridge"],
        ["East", "Ridge"],
        ["East"],
    ]


def test_coarse_population_and_silent_sites_are_warned_of():
    license = serving_station()
    record("outages", license, "Ridge,2025-12-01")
    coarse, silent = service_on(license, DAY).figures["data_warnings"]
    assert "too coarse for a filing" in coarse
    assert "none on the air since 2025-12-01" in silent


def test_the_history_lists_every_interruption_and_fills_the_years_before_the_records():
    license = station()
    record("transmissions", license, "Ridge,1,2025-01-01")
    record("outages", license, "Ridge,2024-05-01 10:00,2024-05-01 11:00", "Ridge,2025-05-01,2025-05-04")
    history = review(written_package(license)).figures["history"]
    assert history["service_began_on"] == "2023-01-01"
    assert [gap["hours"] for gap in history["interruptions"]] == [1, 72]
    assert [row["hours"] for row in history["years"]] == [0, 8760, 8783, 8688]


def test_a_site_without_records_hides_no_interruption():
    license = station("Ridge", "East")
    record("transmissions", license, "Ridge,1,2023-01-01 06:00")
    record("outages", license, "Ridge,2025-05-01,2025-05-04")
    assert [gap["hours"] for gap in review(written_package(license)).figures["history"]["interruptions"]] == [72]


@pytest.mark.services
def test_the_package_has_numbered_exhibits_with_bookmarks_and_merged_copies(pdf_text):
    license = renewable()
    order(license, new_file("order.pdf", small_pdf("Forfeiture order", "Ordering clauses")))
    order(license, "", "Docket 1", kind="pending", title="Open <matter>")
    order(license, "", "Docket 2", kind="pending", closed_on=DAY)
    order(license, "", "DA 26-1", dated_on=date(2026, 1, 1))
    package = written_package(license, "renewal")
    package.attachments.create(title="Letters", document=new_file("letters.pdf", small_pdf("Dear licensee")))
    content = approve_filing(package, accept_warnings=True).document.read_bytes()

    reader = PdfReader(BytesIO(content))
    explained, *marks = [mark for mark in reader.outline if not isinstance(mark, list)]
    assert explained.title == "Matters to be read with this filing"
    assert [mark.title.partition(".")[0] for mark in marks] == [f"Exhibit {number}" for number in range(1, 9)]
    pages = [" ".join(page.extract_text().split()) for page in reader.pages]
    assert all(mark.title in pages[reader.get_destination_page_number(mark)] for mark in marks)
    assert any("DA 24-9, page 2 of 2" in page and "Ordering clauses" in page for page in pages)
    assert any("Exhibit 8, page 1 of 1" in page and "Dear licensee" in page for page in pages)
    text = pdf_text(content)
    assert all(words in text for words in ("Open <matter>", "Words about niche_markets.", "Population data"))
    assert not any(words in text for words in ("Docket 2", "DA 26-1", "SUB-ONE", "DRAFT", "too coarse for a filing"))
    with pytest.raises(Refused, match="exhibits cannot change"):
        package.attachments.get().delete()
    assert amend_filing(package).attachments.get().document.filename == "letters.pdf"


def locked(password):
    writer = PdfWriter(clone_from=BytesIO(small_pdf("Secret")))
    writer.encrypt(password, "owner")
    writer.write(output := BytesIO())
    return output.getvalue()


def scrambled():
    writer = PdfWriter(clone_from=BytesIO(small_pdf("Order")))
    writer.pages[0].compress_content_streams()
    writer.pages[0]["/Contents"].get_object()._data = b"\xff" * 200
    writer.write(output := BytesIO())
    return output.getvalue()


def test_damaged_and_encrypted_attachments_are_named_and_stop_approval(pdf_text):
    license = serving_station()
    files = {
        "locked.pdf": locked("password"),
        "cut.pdf": small_pdf("Order")[:900],
        "scrambled.pdf": scrambled(),
        "letter.docx": b"PK\x03\x04",
        "no-copying.pdf": locked(""),
    }
    for name, content in files.items():
        order(license, new_file(name, content), name.upper())
    found = review(written_package(license))
    faults = ["locked.pdf is encrypted", "cut.pdf is damaged", "scrambled.pdf is damaged", "letter.docx is damaged"]
    assert [" ".join(blocker.split()[:3]).rstrip(".") for blocker in found.blockers] == faults
    text = pdf_text(found.pdf(True))
    assert all(words in text for words in (*faults, "Secret"))


def test_an_empty_draft_claims_nothing_and_cannot_be_approved(pdf_text):
    found = review(draft_package(LicenseFactory(), kind="renewal", as_of=date(2199, 1, 1)))
    text = pdf_text(found.pdf(True))
    assert all(words in text for words in ("No site was operating", "not yet certified", "None is on record."))
    assert "The licensee certifies" not in text
    for words, blocker in zip(
        ["ahead", "narrative", "Confirm", "compliance", "narrative", "explanation", "sign"], found.blockers, strict=True
    ):
        assert words in blocker


@pytest.mark.parametrize(("back_on", "refused"), [("2025-07-09 23:00", False), ("2025-07-10 01:00", True)])
def test_the_safe_harbor_cannot_be_certified_over_a_discontinuance(back_on, refused):
    license = renewable()
    record("outages", license, f"Ridge,2025-01-10 15:00,{back_on}")
    package = written_package(license, "renewal", basis="safe_harbor", **dict.fromkeys(SAFE_HARBOR, True))
    assert ["permanent discontinuance" in blocker for blocker in review(package).blockers] == [True] * refused


def test_a_filed_showing_meets_the_construction_date():
    license = serving_station(granted_on=date(2021, 1, 10))
    assert not license.in_force_on(date(2026, 2, 1))
    package = mark_filed(approve_filing(written_package(license), accept_warnings=True), date(2026, 1, 12))
    assert license.in_force_on(date(2026, 2, 1))
    amendment = approve_filing(amend_filing(package, reason="A correction"), accept_warnings=True)
    mark_filed(amendment, date(2026, 3, 1))
    assert standing(license).five_year_filed_on == date(2026, 1, 12)


def test_a_renewal_is_filed_in_its_window_and_its_grant_starts_the_next_term():
    license = renewable()
    package = approve_filing(written_package(license, "renewal", date(2025, 11, 1)), accept_warnings=True)
    with pytest.raises(Refused, match="has been filed"):
        record_grant(package, granted_on=date(2026, 4, 1))
    with pytest.raises(Refused, match="last 90 days"):
        mark_filed(package, date(2025, 11, 2))
    mark_filed(package, date(2026, 1, 15))
    record_grant(package, granted_on=date(2026, 4, 1))
    term = standing(license.lock()).term
    assert (term.starts_on, term.five_year_on, term.expires_on) == (
        date(2026, 3, 1),
        date(2031, 3, 1),
        date(2036, 3, 1),
    )
    with pytest.raises(Refused, match="already recorded"):
        record_grant(package, granted_on=date(2026, 4, 1))
    following = draft_package(license, kind="renewal", as_of=date(2026, 5, 1))
    assert (following.is_draft, following.niche_markets) == (True, "Words about niche_markets.")
    assert not following.certifies_compliance


def test_the_command_computes_real_coverage_on_given_terrain_straight_after_import(tmp_path, pdf_text):
    counties("47093")
    import_text("licensees", "name\nExample")
    import_text(
        "licenses", "call_sign,licensee,market_code,granted_on,counties\nWQAR561,Example,MVD061,2022-06-01,47093"
    )
    import_text(
        "sites",
        "call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern,commenced_on\n"
        "WQAR561,Ridge,35.99,-83.92,60,5,isotropic,2023-01-01",
    )
    import_text("population", CENTERS)
    # Level at 270 m but for a north-south wall at 83.95° W, which hides the first center and not the next two.
    heights = np.full((1201, 1201), 270, ">i2")
    heights[:, 58:62] = 900
    for name in ("N35W084.hgt", "N36W084.hgt"):
        heights.tofile(tmp_path / name)
    out = StringIO()
    options = ["--as-of", "2025-12-31", "--terrain", tmp_path, "--json", "--pdf", tmp_path / "p.pdf"]
    call_command("renewal_package", "WQAR561", *options, stdout=out, stderr=StringIO())
    found = json.loads(out.getvalue())
    assert (found["population_total"], found["population_served"], found["sites_operating"]) == (500_001, 23_000, 1)
    assert 0 < found["area_km2_served"] < found["area_km2_total"]
    assert "N35W084.hgt" in pdf_text((tmp_path / "p.pdf").read_bytes())
    with pytest.raises((InputError, Refused), match="did not begin until"):
        call_command("renewal_package", "WQAR561", "--as-of", "2020-01-01")


@pytest.mark.parametrize(
    ("sent", "down", "named"),
    [
        ([], [], True),
        (["East,1,2023-01-01 00:00,2025-12-31 00:00"], [], True),
        (["East,1,2023-01-01 00:00,2025-12-31 00:01"], [], False),
        (["East,1,2023-01-01 00:00"], ["East,2025-06-01 00:00"], True),
    ],
)
def test_a_counted_site_that_sent_nothing_that_day_is_named(sent, down, named):
    license = station("Ridge", "East")
    import_text("population", CENTERS)
    record("transmissions", license, "Ridge,1,2023-01-01 00:00", *sent)
    record("outages", license, *down)
    warning = "Counted as delivering service, but with no transmission on record on 2025-12-31: East."
    assert service_on(license, DAY).figures["data_warnings"] == ([warning] if named else [])


def test_a_package_with_no_subscriber_says_so():
    assert any("No subscriber" in text for text in review(written_package(station())).warnings)
    assert not any("No subscriber" in text for text in review(written_package(serving_station())).warnings)


def test_a_renewal_granted_on_the_day_of_its_figures_no_longer_awaits_the_grant():
    package = mark_filed(approve_filing(written_package(renewable(), "renewal"), accept_warnings=True), DAY)
    record_grant(package, granted_on=DAY)
    assert (package.granted_on, package.awaits_grant) == (DAY, False)


def test_a_proposed_site_is_not_named_as_silent():
    license = serving_station()
    sites = [license.sites.get(), SiteFactory(license=license, name="East")]
    assert not any("East" in text for text in readiness.service_of(license, DAY, sites).figures["data_warnings"])


def test_a_grant_on_the_day_of_its_figures_leaves_the_package_in_its_own_term():
    license = renewable()
    record("outages", license, "Ridge,2025-05-01,2025-05-04")
    package = mark_filed(approve_filing(written_package(license, "renewal"), accept_warnings=True), DAY)
    record_grant(package, granted_on=DAY)
    amendment = amend_filing(package, reason="A correction")
    amendment.full_clean()
    figures = review(amendment).figures
    assert (figures["expires_on"], len(figures["history"]["interruptions"])) == ("2026-03-01", 1)


@pytest.mark.parametrize(("dated_on", "warned"), [(DAY, False), (date(2026, 1, 1), True)])
def test_an_order_released_after_the_day_of_the_figures_is_not_left_out_silently(dated_on, warned):
    license = serving_station()
    order(license, "", dated_on=dated_on)
    assert any("DA 24-9" in text for text in review(written_package(license)).warnings) is warned
