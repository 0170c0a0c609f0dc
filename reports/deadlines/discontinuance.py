"""§1.953: 180 days in a row without operation end a license, once service is required."""

from collections.abc import Iterator
from dataclasses import replace

from django.urls import reverse

from licenses.deadlines.shared import standings_in
from licenses.queries.standing import Standing
from mvdds_ops.core.calendar.agenda import Deadline, Scope
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS, DISCONTINUANCE_EXTENSION_LEAD_DAYS, DISCONTINUANCE_NOTICE_DAYS
from reports.queries.history import service_required_from
from reports.queries.silence import Silence, silences
from stations.models.sites import Site
from stations.queries.blockers import Blocker


def _deadlines(standing: Standing, silence: Silence) -> Iterator[Deadline]:
    license, today = standing.license, standing.on
    rule_date = add_days(silence.since, DISCONTINUANCE_DAYS.value)
    title = f"Resume operation: off the air since {silence.since}"
    if not silence.from_site_status:
        title = f"Resume operation, or import newer records: no transmission since {silence.since}"
    required_from = service_required_from(standing)
    early = rule_date < required_from
    if early and rule_date < today:
        rule_date, early = add_days(required_from, DISCONTINUANCE_DAYS.value), False
    due_on, order = standing.orders.moved("discontinuance", rule_date)
    if due_on < license.tracked_from:
        return
    deadline = Deadline(
        kind="discontinuance",
        title=f"{title} (service is required from {required_from})" if today < required_from else title,
        license=license,
        due_on=due_on,
        today=today,
        rule=f"{DISCONTINUANCE_DAYS.citation}; {order.citation}" if order else DISCONTINUANCE_DAYS.citation,
        url=reverse("admin:license_airtime", args=[license.pk]),
        milestone=early,
    )
    yield deadline
    if deadline.overdue:
        yield replace(
            deadline,
            kind="discontinuance_notice",
            title="Tell the FCC that service was permanently discontinued",
            due_on=add_days(due_on, DISCONTINUANCE_NOTICE_DAYS.value),
            fcc_filing=True,
        )
    elif not early:
        yield replace(
            deadline,
            kind="discontinuance_extension",
            title="Last day to ask the FCC for more time off the air",
            due_on=add_days(due_on, -DISCONTINUANCE_EXTENSION_LEAD_DAYS.value),
            milestone=True,
        )


def discontinuance(scope: Scope) -> Iterator[Deadline]:
    held = [now for now in standings_in(scope) if now.license.held_since <= now.on and not now.expired]
    silent = silences([now.license for now in held], scope.as_of)
    for now in held:
        if now.license.pk in silent:
            yield from _deadlines(now, silent[now.license.pk])


def license_discontinued(site: Site) -> Iterator[Blocker]:
    """§1.953 ends the license by itself. While another site operates, silence only means that records are missing."""
    if site.license.sites.real().filter(status=Site.Status.OPERATING).exists():
        return
    for deadline in discontinuance(Scope()):
        if deadline.license == site.license and deadline.kind == "discontinuance" and deadline.overdue:
            text = (
                f"{site.license.call_sign} has been off the air for over {DISCONTINUANCE_DAYS.value} days, which ended "
                f"the license after {deadline.due_on} unless the FCC allowed more time."
            )
            url = f"{reverse('admin:licenses_fccorder_add')}?license={site.license_id}&subject=discontinuance"
            yield Blocker(text, deadline.rule, url, "Record the FCC's order")
