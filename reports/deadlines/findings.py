"""What the audit finds about a license's service, and about the papers of its filings."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import Exists, OuterRef, Q
from django.urls import reverse

from licenses.deadlines.shared import standings_in
from licenses.models.answers import Answered
from licenses.models.filings import LicenseFiling
from licenses.models.partitions import Partition
from licenses.queries.showings import day_shown, is_vouched_for
from mvdds_ops.core.calendar.agenda import Alert, Scope, finding
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.rules.terms import FIRST_SHOWING_YEARS
from reports.models.annual import AnnualReport
from reports.models.packages import Package

WARN_AHEAD = timedelta(days=365)


def no_substantial_service(scope: Scope) -> Iterator[Alert]:
    for now in standings_in(scope):
        for showing in now.showings if now.license.held_since <= now.on and not now.ended_on else ():
            filing, due_on = showing.filing, showing.held_until
            if showing.met or not showing.binding:
                continue
            if filing and not is_vouched_for(filing, now.on) and not now.was_serving(day_shown(filing, due_on)):
                title = f"The {showing.name} showing was filed on {showing.filed_on}, with no site on record as serving"
            elif not filing and due_on - now.on <= WARN_AHEAD and not now.was_serving(min(due_on, now.on)):
                title = f"No site is on record as serving for the {showing.name} construction date, {due_on}"
            else:
                continue
            url = reverse("admin:license_readiness", args=[now.license.pk])
            yield finding("no_substantial_service", title, url, FIRST_SHOWING_YEARS.citation, now.license)
            break


def missing_papers(scope: Scope) -> Iterator[Alert]:
    """A package holds the papers of the showing that it recorded, and a seller those of what a buyer was given."""
    package = Package.objects.filter(license=OuterRef("license"), kind=OuterRef("kind"), filed_on=OuterRef("filed_on"))
    conveyed = LicenseFiling.objects.filter(license=OuterRef("license__parent"), filed_on=OuterRef("filed_on"))
    elsewhere = LicenseFiling.objects.filter(~Exists(package), ~Exists(conveyed), granted_on=None)
    open_ = ~Q(fcc_status__in=[Answered.Answer.ACCEPTED, Answered.Answer.DISMISSED]) & (
        Q(receipt="") | Q(signed_copy="")
    )
    rows: Any
    for rows in (
        elsewhere.filter(open_),
        Partition.objects.filter(open_, status=Partition.Status.FILED).select_related("assignee"),
        AnnualReport.objects.filter(status="filed", signed_copy="", amendment=None).defer("figures"),
        Package.objects.filter(status="filed", signed_copy="", amendment=None).defer("figures"),
    ):
        for row in scope.rows(rows).select_related("license"):
            lacking = " or ".join(
                name.replace("_", " ") for name in ("receipt", "signed_copy") if not getattr(row, name, 1)
            )
            title = f"No {lacking} is on record for this filing: {row}"
            yield finding("filing_without_papers", title, action_url(row, "attach-papers"), "§1.917", row.license)
