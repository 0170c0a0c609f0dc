from licenses.deadlines.shared import standings_in
from mvdds_ops.core.background.jobs import Run, start_job
from mvdds_ops.core.calendar.agenda import Scope
from reports.actions.annual import draft_annual_report
from reports.actions.filings import recheck_filing
from reports.deadlines.annual import unfiled_years
from reports.models.annual import AnnualReport
from reports.models.filings import Filing
from reports.models.packages import Package


def draft_last_years_reports() -> None:
    """From January 1 in each license's own time zone, and so also after downtime."""
    for year, deadline in list(unfiled_years(standings_in(Scope()))):
        if year == deadline.today.year - 1:
            draft_annual_report(deadline.license, year=year)


def _watched() -> list[Filing]:
    """A filed package shows a prediction from the data of its day, so newer terrain does not make it wrong."""
    reports = AnnualReport.objects.filter(amendment=None).exclude(status=Filing.Status.DRAFT)
    return [*reports.defer("figures"), *Package.objects.filter(amendment=None, status=Filing.Status.APPROVED)]


def start_recheck() -> None:
    if _watched():
        start_job("recheck_filings", title="Compare approved filings with the records")


def recheck_filings(run: Run) -> None:
    filings = _watched()
    for done, filing in enumerate(filings):
        run.progress(done / len(filings), str(filing))
        recheck_filing(filing)
