"""What the audit finds about a license's service: that it ended by going dark, or was never there."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.urls import reverse

from licenses.deadlines.shared import standings_in
from licenses.queries.standing import Standing
from mvdds_ops.core.calendar.agenda import Alert, Scope, finding
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS
from mvdds_ops.rules.terms import FIRST_SHOWING_YEARS
from reports.queries.history import service_required_from
from reports.queries.readiness import sites_by_status
from reports.queries.silence import silences
from stations.models.sites import Site

# §1.953 was published on this day, so an earlier silence ended nothing.
DISCONTINUANCE_FROM = date(2017, 9, 1)
WARN_AHEAD = timedelta(days=365)


def _counts_from(now: Standing) -> date:
    return max(service_required_from(now), DISCONTINUANCE_FROM)


def _first_day(now: Standing) -> date:
    """A silence that was over by this day cannot have ended the license on these records."""
    tracked_from = add_days(now.license.tracked_from, -DISCONTINUANCE_DAYS.value)
    return max(_counts_from(now), now.license.held_since, tracked_from)


def _ended_on(now: Standing, since: date) -> date | None:
    """The last day to resume, if a silence that began on `since` outlasted it."""
    rule_date = add_days(since, DISCONTINUANCE_DAYS.value)
    if rule_date < _counts_from(now) or since < DISCONTINUANCE_FROM:
        rule_date = add_days(_counts_from(now), DISCONTINUANCE_DAYS.value)
    due_on = now.orders.moved("discontinuance", rule_date)[0]
    if not now.license.tracked_from <= due_on < now.on:
        return None
    then = silences([now.license], due_on).get(now.license.pk)
    return due_on if then and then.since == since else None


def permanent_discontinuance(scope: Scope) -> Iterator[Alert]:
    """Any silence that is long enough takes in one of the days that are looked at, so no log is read whole."""
    open_ = [now for now in standings_in(scope) if not now.expired and _first_day(now) < now.on]
    day = max((now.on for now in open_), default=date.min)
    while open_ := [now for now in open_ if _first_day(now) <= day]:
        silent = silences([now.license for now in open_], day)
        for now in [now for now in open_ if now.license.pk in silent]:
            since = silent[now.license.pk].since
            if due_on := _ended_on(now, since):
                open_.remove(now)
                title = (
                    f"The records show no operation from {since} through {due_on}, which ended the license. If that is "
                    "wrong, import the missing records or record the FCC's extension"
                )
                url, rule = reverse("admin:license_airtime", args=[now.license.pk]), DISCONTINUANCE_DAYS.citation
                yield finding(
                    "permanent_discontinuance", title, url, rule, now.license, urgent=True, occasion=str(since)
                )
        day = add_days(day, -DISCONTINUANCE_DAYS.value)


def _was_serving(now: Standing, day: date) -> bool:
    return bool(sites_by_status(now.license, min(day, now.on), (Site.Status.OPERATING,)))


def no_substantial_service(scope: Scope) -> Iterator[Alert]:
    for now in standings_in(scope):
        for showing in now.showings if now.license.held_since <= now.on and not now.expired else ():
            if showing.filed_on and not _was_serving(now, min(showing.filed_on, showing.due_on)):
                title = f"The {showing.name} showing was filed on {showing.filed_on}, with no site on record as serving"
            elif (
                not showing.filed_on and showing.due_on - now.on <= WARN_AHEAD and not _was_serving(now, showing.due_on)
            ):
                title = f"No site is on record as serving for the {showing.name} construction date, {showing.due_on}"
            else:
                continue
            url = reverse("admin:license_readiness", args=[now.license.pk])
            yield finding("no_substantial_service", title, url, FIRST_SHOWING_YEARS.citation, now.license)
            break
