"""What each kind of filing brings to the steps that they share (`reports.actions.filings`)."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from licenses.actions.terms import record_renewal_filed, record_showing, settled_by
from licenses.queries.standing import standing
from mvdds_ops.errors import Refused
from mvdds_ops.rules.terms import construction_notice_by
from reports.models.annual import AnnualReport
from reports.models.filings import Filing
from reports.models.packages import Package
from reports.queries.airtime import Station, read_station
from reports.queries.annual import report_figures, report_lines
from reports.queries.annual_checks import report_warnings
from reports.queries.contradictions import Fact, package_facts, report_facts
from reports.queries.identity import Figures, identity_blockers
from reports.queries.packages import package_blockers, package_figures, package_lines, package_warnings
from reports.queries.readiness import service_on

UNEXPLAINED = "Write an explanation for the FCC, or correct the records or the filing."
UNSIGNED = "Name the person who will sign it."


@dataclass(frozen=True)
class Review:
    """A filing as the records have it now. `blockers` stop approval, and `warnings` must be accepted.

    `figures["contradictions"]` are what the records show against it, and are among the warnings too.
    """

    figures: Figures
    warnings: list[str]
    blockers: list[str]
    pdf: Callable[[bool], bytes]  # of a draft if True


@dataclass(frozen=True)
class Procedure:
    """`lines` turns figures into the labeled values that versions are compared by. `on_filing` may refuse."""

    review: Callable[[Any], Review]
    lines: Callable[[Figures], dict[str, str]]
    on_filing: Callable[[Any, date, Any], None]


def _reviewed(
    filing: Filing,
    figures: Figures,
    facts: list[Fact],
    warnings: list[str],
    blockers: list[str],
    pdf: Callable[[bool], bytes],
) -> Review:
    """With what is asked of every filing."""
    figures["contradictions"] = [fact.text for fact in facts if fact.contradicts]
    blockers = [*blockers, *identity_blockers(filing.license)]
    if figures["contradictions"] and not filing.explained:
        found = " ".join(figures["contradictions"])
        blockers.append(f"{UNEXPLAINED} {found}")
    if not filing.signer_name.strip():
        blockers.append(UNSIGNED)
    return Review(figures, [*(fact.warning for fact in facts), *warnings], blockers, pdf)


def review_report(report: AnnualReport, station: Station | None = None) -> Review:
    license = report.license
    station = station or read_station(license)
    figures = report_figures(license, report.year, station)
    early = [f"The report can be approved once {report.year} is over."] if report.year >= license.today().year else []

    def pdf(draft: bool) -> bytes:
        from reports.pdfs.annual import annual_pdf

        return annual_pdf([(report, figures)], draft=draft)

    return _reviewed(
        report, figures, list(report_facts(license, figures)), report_warnings(station, figures), early, pdf
    )


def _on_filing_report(report: AnnualReport, filed_on: date, user: Any) -> None:
    if filed_on.year <= report.year:
        raise Refused(f"A report for {report.year} cannot have been filed before that year ended.")


def review_package(package: Package, terrain: Any = None) -> Review:
    service = service_on(package.license, package.as_of, terrain)
    figures = package_figures(package, service)

    def pdf(draft: bool) -> bytes:
        from reports.pdfs.package import package_pdf

        return package_pdf(package, figures, service, draft=draft)

    facts, warnings = list(package_facts(package, figures)), list(package_warnings(package, figures))
    return _reviewed(package, figures, facts, warnings, list(package_blockers(package, figures)), pdf)


def _on_filing_package(package: Package, filed_on: date, user: Any) -> None:
    """Tell the license, which knows from this whether it met its dates."""
    if filed_on < package.as_of:
        raise Refused(f"The package shows {package.as_of}, so it cannot have been filed before then.")
    then = package.standing()
    rows = [row for row in then.of_this_term(package.kind) if row.fcc_status != row.Answer.DISMISSED]
    if settled_by(then, package.kind) or any(row.speaks_for == package.as_of for row in rows):
        return
    later = standing(package.license, filed_on)
    in_time = package.kind == Package.Kind.TEN_YEAR and filed_on <= construction_notice_by(later.term.starts_on)
    if later.renewals_before != then.renewals_before and not in_time:
        raise Refused(f"The package is for the term that began on {package.term_starts_on}, which has been renewed.")
    if package.kind == Package.Kind.RENEWAL:
        record_renewal_filed(package.license, user=user, filed_on=filed_on, speaks_for=package.as_of)
    else:
        record_showing(package.license, user=user, kind=package.kind, filed_on=filed_on, speaks_for=package.as_of)


PROCEDURES: dict[type[Filing], Procedure] = {
    AnnualReport: Procedure(review_report, report_lines, _on_filing_report),
    Package: Procedure(review_package, package_lines, _on_filing_package),
}


def review(filing: Filing) -> Review:
    return PROCEDURES[type(filing)].review(filing)
