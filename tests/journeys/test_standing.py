"""Each license of one fictional history, through the API and commands, to its standing and its filings."""

import json
from datetime import date
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import call_command

from licenses.models.licenses import License
from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import Refused
from reports.models.packages import FACTORS, SAFE_HARBOR
from tests.factories.tables import import_text
from tests.fixtures.staff import api_client

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

TODAY = date(2026, 12, 21)
KINDS = ("licensees", "licenses", "sites", "transmissions", "outages", "subscriptions", "complaints")
WORDS = dict.fromkeys(("service_description", *FACTORS), "Words.") | {"disclosures_complete": True}
SIGNED = {"signer_name": "Jo Example", "accept_warnings": True}
BUYER = {"buyer_name": "Harris Buyer", "buyer_frn": "0011111111", "buyer_address": "9 Elm St"}


def command(*words):
    try:
        call_command(*words, "--json", stdout=(out := StringIO()), stderr=StringIO())
    except SystemExit as stop:
        assert stop.code == 1
    return json.loads(out.getvalue())


class Office:
    def __init__(self, api, pdf_text, call_sign):
        """Only this license's rows are loaded, which keeps each journey quick."""
        self.api, self.pdf_text, self.call_sign = api, pdf_text, call_sign
        for kind in KINDS:
            header, *rows = (Path(__file__).with_name("records") / f"{kind}.csv").read_text().splitlines()
            if rows := [row for row in rows if kind == "licensees" or call_sign in row]:
                import_text(kind, "\n".join([header, *rows]))
        self.license = License.objects.get()
        self.url = f"/api/v1/licenses/{self.license.pk}/"

    def send(self, url, action, code=200, **inputs):
        files = any(hasattr(value, "read") for value in inputs.values())
        reply = self.api.post(f"{url}actions/{action}/", inputs, format="multipart" if files else "json")
        assert reply.status_code == code, reply.text
        return reply.json().get("result") if code == 200 else reply.text

    def do(self, action, code=200, **inputs):
        return self.send(self.url, action, code, **inputs)

    def standing(self, url=None):
        found = self.api.get(url or self.url).json()
        assert found["in_force"] is (found["standing"] in ("In force", "Renewal pending", "Extension pending"))
        return found["standing"]

    def findings(self):
        return {each["kind"]: each for each in command("audit") if each["call_sign"] == self.call_sign}

    def deadlines(self, *options):
        return {each["kind"]: each for each in command("deadlines", *options) if each["call_sign"] == self.call_sign}

    def package(self, kind, **statements):
        url = self.do("draft-package", kind=kind, as_of=TODAY)
        assert self.api.patch(url, WORDS | statements, format="json").status_code == 200
        return url

    def read(self, url, export="pdf"):
        return self.pdf_text(self.api.get(f"{url}exports/{export}/").getvalue())


@pytest.fixture
def office(go_to, admin_user, pdf_text, round_coverage):
    go_to(TODAY)
    api = api_client(admin_user)  # Its token dates from the day that it is made.
    return lambda call_sign: Office(api, pdf_text, call_sign)


def paper():
    return new_file("paper.pdf", b"%PDF- signed")


def test_a_license_that_was_dark_for_273_days_has_ended_for_every_purpose(office, admin_client):
    me = office("WDRK001")
    me.do("record-filing", kind="five_year", filed_on="2025-05-20")
    me.api.patch(me.url, {"bidding_credit_percent": 0}, format="json")
    assert me.standing() == "Ended by discontinuance"
    assert "ended the license after 2026-02-28" in admin_client.get(me.license.get_absolute_url()).text
    assert (me.findings()["permanent_discontinuance"]["urgent"], "license_not_in_force" in me.findings()) == (
        True,
        False,
    )
    due = me.deadlines()
    assert (due["discontinuance_notice"]["due_on"], due["discontinuance_notice"]["overdue"]) == ("2026-03-10", True)
    assert not {"license_expires", "substantial_service_10"} & set(due)
    assert "ended the license" in me.do("partition", 409, counties=["13177"], planned_on="2027-02-01", **BUYER)
    assert "ended the license" in me.do("sell", 409, planned_on="2027-02-01", **BUYER)
    with pytest.raises(Refused, match="ended the license"):
        command("partition", "WDRK001", "--counties", "13177", "--on", "2027-02-01")
    site = {"license": me.license.pk, "name": "New", "latitude": 31.6, "longitude": -84.2}
    assert "not in force" in me.api.post("/api/v1/sites/", site, format="json").text
    assert "ended the license" in me.send(me.package("ten_year"), "approve", 409, **SIGNED)
    assert any("ended the license" in text for text in command("annual_report", "WDRK001", "2026")["warnings"])

    me.api.patch(me.url, {"tracked_from": "2026-12-01"}, format="json")
    assert me.standing() == "Ended by discontinuance"
    me.do("record-filing", kind="ended", filed_on=TODAY)
    assert "discontinuance_notice" not in me.deadlines()


def test_a_renewal_cannot_certify_continued_service_over_an_outage_without_explaining_it(office):
    me = office("WREN001")
    assert (me.standing(), me.deadlines()["license_expires"]["due_on"]) == ("In force", "2027-02-01")
    certified = dict.fromkeys([*SAFE_HARBOR, "certifies_compliance"], True)
    package = me.package("renewal", basis="safe_harbor", **certified)
    outage = "An outage interrupted all service for 134 days, from 2023-02-01 to 2023-06-15."
    late = "The annual report for 2025 was due on 2026-03-01, and is not on record as filed."
    warnings = command("renewal_package", "WREN001")["warnings"]
    assert f"{outage} This contradicts the safe-harbor certification of continued service." in warnings
    assert f"{late} This contradicts the certification of compliance." in warnings
    assert outage in me.send(package, "approve", 409, **SIGNED)

    me.do("record-filing", kind="annual", filed_on="2026-03-02")
    me.send(package, "approve", explanation="The tower fell, and we rebuilt it.", **SIGNED)
    filing, sheet = me.read(package), me.read(package, "review-sheet")
    assert all(words in filing for words in (outage, "The tower fell", "the ground is taken as level"))
    assert ("annual report" in filing, "too coarse" in filing, "too coarse" in sheet) == (False, False, True)

    assert "approved on 2026-12-21" in me.send(package, "file", 409, filed_on="2026-12-20", proof=paper())
    me.send(package, "file", filed_on=TODAY, proof=paper())
    assert (me.standing(), "WREN001 renewal package" in me.findings()["filing_without_papers"]["message"]) == (
        "Renewal pending",
        True,
    )
    me.send(package, "record-answer", status="returned", on=TODAY, answer_by="2027-02-20")
    assert me.deadlines()["fcc_answer"]["file_by"] == "2027-02-22"
    me.send(package, "record-answer", status="dismissed", on=TODAY, letter=paper())
    assert (me.standing(), {"license_expires", "fcc_answer"} & set(me.deadlines())) == ("In force", {"license_expires"})
    again = me.send(package, "amend", reason="It answers the dismissal.")
    me.send(again, "approve", **SIGNED)
    me.send(again, "file", filed_on=TODAY, proof=paper(), signed_copy=paper())
    me.send(again, "grant", granted_on=TODAY)
    assert me.api.get(me.url).json()["expires_on"] == "2037-02-01"


@pytest.mark.services
def test_a_buyers_credit_needs_its_basis_and_its_first_report_says_whose_service_it_was(office):
    me = office("WPAR001")
    terms = {"counties": ["13145"], "planned_on": TODAY, "assignee_credit_percent": 35, "construction": "shared"}
    partition = me.do("partition", **terms, **BUYER)
    assert (
        command("partition", "WPAR001", "--counties", "13145", "--on", str(TODAY), "--assignee-credit", "35")[
            "repayment_principal_usd"
        ]
        == 0
    )
    assert "is only assumed" in me.read(partition, "exhibit")
    me.send(partition, "file", filed_on=TODAY, receipt=paper(), signed_copy=paper())
    exhibit = me.read(partition, "exhibit")
    assert all(words in exhibit for words in ("Buyer's bidding credit 0%", "No bidding credit is claimed"))
    assert ("$0.00 with interest" in exhibit, "buyer_not_shown_eligible" in me.findings()) == (False, True)
    me.send(partition, "approve", approved_on=TODAY)
    me.send(partition, "consummate", consummated_on=TODAY, call_sign="WBUY001")

    events = " ".join(command("annual_report", "WBUY001", "2026")["events"])
    assert "no service before" not in events
    assert "first operated on 2024-02-01. Before 2026-12-21 their service was that of Edge Wireless LLC" in events
    assert "its service is that of Harris Buyer" in " ".join(command("annual_report", "WPAR001", "2026")["events"])

    package = me.package("five_year")
    figures = me.api.get(f"{package}exports/figures/").json()
    assert [(each["call_sign"], each["sites_operating"]) for each in (figures, *figures["joint"])] == [
        ("WPAR001", 1),
        ("WBUY001", 2),
    ]
    me.send(package, "approve", **SIGNED)
    assert all(words in me.read(package) for words in ("All together", "Harris Old", "Harris Buyer (FCC registration"))
    me.send(package, "file", filed_on=TODAY, proof=paper())
    assert License.objects.get(call_sign="WBUY001").in_force_on(date(2028, 7, 1))


def test_a_whole_license_is_sold_with_its_repayment(office):
    """In license year 4: $1,000,000 x (35% - 15%) x 50%, and 3.6% of that for 1,299 days."""
    me = office("WPAR001")
    sale = me.do("sell", planned_on=TODAY, assignee_credit_percent=15, credit_statement=paper(), **BUYER)
    assert "already claims" in me.do("partition", 409, counties=["13145"], planned_on=TODAY, **BUYER)
    me.send(sale, "file", filed_on=TODAY)
    exhibit = me.read(sale, "exhibit")
    assert all(words in exhibit for words in ("Assignment of WPAR001", "$100,000.00", "$12,812.05", "signed statement"))
    me.send(sale, "record-answer", status="accepted", on=TODAY)
    me.send(sale, "consummate", consummated_on=TODAY)
    license = License.objects.get()
    assert (license.licensee.name, license.bidding_credit_percent, license.sites.count()) == ("Harris Buyer", 15, 3)
    assert (me.standing(), me.deadlines()["partition_notice"]["due_on"]) == ("In force", "2027-01-20")
    assert (
        "Service before that day was that of Edge Wireless LLC"
        in command("annual_report", "WPAR001", "2025")["events"][0]
    )
    whole = command("partition", "WPAR001", "--whole", "--on", str(TODAY))
    assert whole["repayment_principal_usd"] == 75_000


@pytest.mark.services
def test_a_showing_of_no_service_keeps_its_date_open_and_a_filing_needs_an_frn(office):
    me = office("WNON001")
    package = me.package("five_year")
    refusal = me.send(package, "approve", 409, accept_warnings=True)
    assert all(words in refusal for words in ("(FRN)", "who will sign", "No site is on record as serving"))
    me.api.patch(f"/api/v1/licensees/{me.license.licensee_id}/", {"frn": "0022222222"}, format="json")
    me.send(package, "approve", explanation="Equipment is on order.", **SIGNED)
    me.send(package, "file", filed_on=TODAY, proof=paper())
    assert "no site is on record as serving on 2026-12-21" in me.deadlines()["substantial_service_5"]["title"]
    assert "no_substantial_service" in me.findings()
    assert [me.license.in_force_on(date(2027, 1, day)) for day in (25, 26)] == [True, False]
    me.do(
        "request-extension", extends="substantial_service_5", filed_on=TODAY, asked_until="2027-07-12", receipt=paper()
    )
    assert [me.license.in_force_on(date(2027, 7, day)) for day in (27, 28)] == [True, False]


@pytest.mark.services
def test_a_showing_filed_years_early_with_no_site_meets_nothing_until_its_service_is_stated(office):
    me = office("WERL001")
    me.do("record-filing", kind="five_year", filed_on="2023-03-02", service_elsewhere="In the old system")
    assert "before any site could" in me.deadlines()["substantial_service_5"]["title"]
    me.do("record-filing", kind="five_year", filed_on="2024-03-01")
    assert me.deadlines()["substantial_service_5"]["due_on"] == "2028-03-01"
    filing = f"/api/v1/term-filings/{me.license.term_filings.last().pk}/"
    me.send(filing, "service-elsewhere", where="Two sites, in the engineers' own logs")
    assert ("substantial_service_5" in me.deadlines(), "unbacked_claim" in me.findings()) == (False, True)
    me.send(filing, "record-answer", status="accepted", on=TODAY, letter=paper())
    assert "unbacked_claim" not in me.findings()
    assert me.api.delete(filing).status_code == 409


def test_a_renewed_term_only_reminds_of_its_five_year_date_and_an_old_silence_ended_nothing(office):
    me = office("WSEC001")
    assert (me.standing(), "permanent_discontinuance" in me.findings()) == ("In force", False)
    reminder = me.deadlines("--as-of", "2029-07-26")["substantial_service_5"]
    assert (reminder["due_on"], reminder["overdue"]) == ("2029-07-26", False)
    assert "substantial_service_5" not in me.deadlines("--as-of", "2029-09-01")
    assert [me.license.in_force_on(day) for day in (date(2029, 9, 1), date(2034, 7, 27))] == [True, False]
    me.api.patch(me.url, {"tracked_from": "2004-07-26"}, format="json")
    assert me.standing() == "In force"
