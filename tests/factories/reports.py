"""Service records, entered as users enter them, and filings that are ready for approval."""

from datetime import UTC, date, datetime, time

from mvdds_ops.core.documents import new_file
from mvdds_ops.core.pdf import Pdf
from reports.actions.annual import draft_annual_report
from reports.actions.filings import approve_filing, file_filing
from reports.actions.packages import draft_package
from reports.models.packages import FACTORS, SHOWING
from tests.factories.licenses import LicenseFactory
from tests.factories.life import operating_site
from tests.factories.tables import import_text

HEADERS = {
    "subscriptions": "subscriber_id,started_on,ended_on,channel,county_fips",
    "transmissions": "site,channel,started_at,ended_at,local_broadcast",
    "outages": "site,started_at,ended_at,channel,reason",
}


def record(kind, license, *rows, **options):
    """Import rows that follow HEADERS. Empty cells at the end can be left off."""
    header = HEADERS[kind]
    lines = [f"{license.call_sign},{row}{',' * (header.count(',') - row.count(','))}" for row in rows]
    return import_text(kind, "\n".join([f"call_sign,{header}", *lines]), **options)


def station(*names, commenced_on=date(2023, 1, 1), **fields):
    """A license granted in 2022, with operating sites: by default one, named Ridge."""
    license = LicenseFactory(**{"granted_on": date(2022, 6, 1), **fields})
    for name in names or ["Ridge"]:
        operating_site(license=license, name=name, commenced_on=commenced_on, dbs_notified_on=None)
    return license


def serving_station(**fields):
    license = station(**fields)
    record("transmissions", license, "Ridge,1,2023-01-01 00:00")
    record("subscriptions", license, "SUB-ONE,2023-01-01")
    return license


def mark_filed(filing, filed_on):
    """As if it had been approved by that day."""
    if filing.approved_at:
        type(filing).objects.filter(pk=filing.pk).update(approved_at=datetime.combine(filed_on, time(17), UTC))
    return file_filing(filing, filed_on=filed_on, proof=new_file("receipt.pdf", b"receipt"))


def filed_report(license, year=2025, filed_on=None):
    report = approve_filing(draft_annual_report(license, year=year), accept_warnings=True, signer_name="Jo Example")
    return mark_filed(report, filed_on or date(year + 1, 2, 10))


def written_package(license, kind="five_year", as_of=date(2025, 12, 31), **fields):
    package = draft_package(license, kind=kind, as_of=as_of)
    words = {name: f"Words about {name}." for name in ("service_description", *FACTORS, *SHOWING)}
    words |= {"signer_name": "Jo Example", "explanation": "Words about the records."}
    for name, value in (words | {"disclosures_complete": True, "certifies_compliance": True} | fields).items():
        setattr(package, name, value)
    package.save()
    return package


def small_pdf(*pages):
    pdf = Pdf(pages[0])
    for text in pages[1:]:
        pdf.page_break()
        pdf.text(text)
    return pdf.render()
