"""The dates of each license's term."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from licenses.deadlines.shared import standings_in
from licenses.models.counties import CountyHolding
from licenses.queries.standing import Kind, Showing, Standing
from mvdds_ops.core.calendar.agenda import Alert, Deadline, Scope, finding
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.rules import terms
from mvdds_ops.rules.dates import filing_date

PACKAGES = {"substantial_service_5": Kind.FIVE_YEAR, "substantial_service_10": Kind.TEN_YEAR}


def _standings(scope: Scope) -> list[Standing]:
    return [now for now in standings_in(scope) if now.on >= (now.license.partitioned_on or date.min)]


def _showing_title(showing: Showing, today: date) -> str:
    title = f"File the {showing.name} substantial-service showing"
    if not showing.binding:
        return f"{title}, if counsel finds that a renewed term needs one"
    if showing.request:
        title += f". The request of {showing.request.filed_on} for time until {showing.held_until} has no order yet"
    elif today <= showing.due_on:
        title += ", or ask the FCC for more time by then"
    elif today <= showing.notice_by:
        title += f": the license ends unless the FCC has it by {showing.notice_by}"
    return f"{title}. One is on record, but {showing.fault}" if showing.fault else title


def _term_deadlines(now: Standing) -> Iterator[Deadline]:
    license, term = now.license, now.term

    def deadline(kind: str, title: str, due_on: date, rule: str, moved_as: str = "", **more: Any) -> Deadline:
        if order := term.moved_by.get(moved_as or kind):
            rule += f", moved by {order.citation}"
        url = f"{action_url(license, 'draft-package')}?kind={PACKAGES.get(kind, Kind.RENEWAL)}"
        return Deadline(kind, title, license, due_on, now.on, rule, url, **more)

    for showing in now.showings:
        if not showing.met:
            due_on = showing.held_until if now.on > filing_date(showing.due_on) else showing.due_on
            title, rule = _showing_title(showing, now.on), terms.FIRST_SHOWING_YEARS.citation
            yield deadline(showing.kind, title, due_on, rule, fcc_filing=True, milestone=not showing.binding)
    if now.renewal_pending or term.expires_on < license.excused_before:
        return
    rule = terms.RENEWAL_WINDOW_DAYS.citation
    if term.renewal_opens_on >= license.excused_before:
        title = "The renewal can be filed"
        yield deadline("renewal_window_opens", title, term.renewal_opens_on, rule, "license_expires", milestone=True)
    rule = f"{terms.TERM_YEARS.citation}, {rule}"
    yield deadline("license_expires", "The license expires: file its renewal", term.expires_on, rule, fcc_filing=True)


def term_deadlines(scope: Scope) -> Iterator[Deadline]:
    for now in _standings(scope):
        yield from (each for each in _term_deadlines(now) if each.due_on <= (now.ended_on or date.max))


def license_alerts(scope: Scope) -> Iterator[Alert]:
    with_area = set(CountyHolding.objects.on(None).order_by().values_list("license", flat=True).distinct())
    for now in _standings(scope):
        license = now.license
        for lapse in now.lapses:
            if lapse.kind:
                title, url = f"{lapse.label}. {lapse}", license.get_absolute_url()
                yield finding(lapse.kind, title, url, lapse.rule, license, urgent=True, occasion=lapse.fact)
        if license.pk not in with_area:
            yield Alert(
                "The license has no counties", action_url(license, "set-counties"), license.call_sign, "§101.1401"
            )
