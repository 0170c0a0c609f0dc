"""The filed years, a draft, and a five-year package."""

from datetime import UTC, date, datetime

from licenses.demo.licenses import demo_license
from licenses.models.licenses import License
from mvdds_ops.core.documents import new_file
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.service import annual_report_due_on
from reports.actions.annual import draft_annual_report
from reports.actions.filings import approve_filing, file_filing
from reports.actions.packages import draft_package
from reports.models.proceedings import Proceeding

SIGNER = {"signer_name": "Alex Example (fictional)", "signer_title": "Director of Compliance"}
NARRATIVE = {
    "service_description": "Fictional. The licensee sells one-way internet access and video to homes and small "
    "businesses along the Powell Valley, with the return path by telephone line or mobile data.",
    "niche_markets": "Fictional. Subscribers include marinas and campgrounds on Norris Lake, which take service by the "
    "season. No other MVDDS licensee serves these counties.",
    "limited_access": "Fictional. Most subscribers live beyond the reach of cable, on roads where the ridges also "
    "block over-the-air television.",
    "significant_portion": "Fictional. The first sites serve Jacksboro, the county seat, and Caryville. "
    "Three more serve Oak Ridge, Oneida and Tazewell, and further sites are proposed.",
}


def _paper(title: str, text: str) -> bytes:
    from mvdds_ops.core.pdf import Pdf

    pdf = Pdf(title, "A fictional document for the demo. The FCC did not issue it.")
    pdf.text(text)
    return pdf.render()


def _add_annual_reports(license: License) -> None:
    for year in range(license.granted_on.year, license.today().year + 1):
        report = draft_annual_report(license, year=year)
        vars(report).update(SIGNER)
        report.save()
        if annual_report_due_on(year) > license.today():
            return
        receipt = _paper("Delivery receipt", f"Two copies of the report for {year} were received.")
        approve_filing(report, accept_warnings=True)
        license.annualreports.filter(year=year).update(approved_at=datetime(year + 1, 2, 16, 15, tzinfo=UTC))
        papers = new_file("receipt.pdf", receipt), new_file("fictional-signed-copy.pdf", report.document.read_bytes())
        file_filing(report, filed_on=date(year + 1, 2, 17), proof=papers[0], signed_copy=papers[1])


def _add_package(license: License) -> None:
    today = license.today()
    order = _paper("Forfeiture order", "The licensee failed to repair a tower light in time, and is admonished.")
    for kind, reference, title, age_days, document in [
        ("violation", "DEMO 1", "Tower light not repaired in time (fictional)", 700, new_file("order.pdf", order)),
        ("pending", "DEMO 2", "Request to waive the power limit at one site (fictional)", 60, ""),
    ]:
        Proceeding.objects.create(
            licensee=license.licensee,
            kind=kind,
            reference=reference,
            title=title,
            dated_on=add_days(today, -age_days),
            document=document,
        )
    package = draft_package(license, kind="five_year", as_of=today)
    vars(package).update(SIGNER, **NARRATIVE, disclosures_complete=True)
    package.save()


def add_filings() -> None:
    license = demo_license()
    _add_annual_reports(license)
    _add_package(license)
