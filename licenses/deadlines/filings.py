"""What is still open about filings: an answer owed to the FCC, a missing paper, and the Broadband Data Collection."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet

from licenses.deadlines.shared import standings_in
from licenses.models.answers import Answered
from licenses.models.filings import LicenseFiling
from licenses.models.partitions import Partition
from licenses.queries.showings import day_shown, is_accepted
from mvdds_ops.core.calendar.agenda import Alert, Deadline, Scope, finding
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.rules.dates import add_years
from mvdds_ops.rules.service import BROADBAND_DATA_DUE, broadband_due_on, broadband_periods
from mvdds_ops.rules.terms import FIRST_SHOWING_YEARS


def answers_due(scope: Scope, rows: QuerySet[Any]) -> Iterator[Deadline]:
    for row in scope.rows(rows.filter(fcc_status=Answered.Answer.RETURNED)).select_related("license"):
        if row.fcc_status_on <= (today := scope.today(row.license)):
            title, url = f"Answer the FCC, or it may dismiss this: {row}", action_url(row, "record-answer")
            more: dict[str, Any] = {"detail": str(row), "fcc_filing": True}
            yield Deadline("fcc_answer", title, row.license, row.answer_by, today, "§1.934(c)", url, **more)


def returned_filings(scope: Scope) -> Iterator[Deadline]:
    yield from answers_due(scope, LicenseFiling.objects.all())
    yield from answers_due(scope, Partition.objects.filter(status=Partition.Status.FILED))


def broadband_data(scope: Scope) -> Iterator[Deadline]:
    """Each license's overdue filings and its next one."""
    for now in standings_in(scope):
        license = now.license
        if not license.internet_since or now.on < license.held_since:
            continue
        filed = {row.speaks_for for row in now.live(LicenseFiling.Kind.BROADBAND)}
        first = max(license.internet_since, license.held_since)
        for as_of in broadband_periods(first, now.ended_on or add_years(max(now.on, first), 1)):
            if as_of not in filed and (due_on := broadband_due_on(as_of)) >= license.excused_before:
                title = f"File the Broadband Data Collection's figures as of {as_of}"
                url = f"{action_url(license, 'record-filing')}?kind={LicenseFiling.Kind.BROADBAND}&speaks_for={as_of}"
                rule, detail = BROADBAND_DATA_DUE.citation, str(as_of)
                due = Deadline("broadband_data", title, license, due_on, now.on, rule, url, None, detail, True)
                yield due
                if not due.overdue:
                    break


def unbacked_standing(scope: Scope) -> Iterator[Alert]:
    """Where a license is in force on a user's word, or on a request that the FCC has not granted."""
    for now in standings_in(scope):
        for showing in now.showings if now.license.held_since <= now.on < (now.ended_on or date.max) else ():
            filing, request = showing.filing, showing.request
            if request and showing.binding and now.on > showing.due_on:
                title = f"The {showing.name} date, {showing.due_on}, has passed, and no order has granted more time"
                yield finding("extension_pending", title, request.get_absolute_url(), "§1.946(e)", now.license)
            on_word = filing and showing.met and not is_accepted(filing, now.on)
            if filing and on_word and not now.was_serving(day_shown(filing, showing.held_until)):
                title = f"The {showing.name} showing rests on service that no record or FCC letter here shows"
                rule = FIRST_SHOWING_YEARS.citation
                yield finding("unbacked_claim", title, filing.get_absolute_url(), rule, now.license)
