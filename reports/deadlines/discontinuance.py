"""§1.953: 180 days in a row without operation end a license, once service is required."""

from collections.abc import Iterator
from dataclasses import replace

from django.urls import reverse

from licenses.deadlines.shared import standings_in
from licenses.queries.standing import Kind, Standing, standing
from mvdds_ops.core.calendar.agenda import Deadline, Scope
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.rules.dates import add_days
from mvdds_ops.rules.service import DISCONTINUANCE_DAYS, DISCONTINUANCE_EXTENSION_LEAD_DAYS, DISCONTINUANCE_NOTICE_DAYS
from reports.queries.discontinuance import service_required_from, time_to_resume
from reports.queries.silence import Silence, silences
from stations.models.sites import Site
from stations.queries.blockers import Blocker


def _deadlines(standing: Standing, silence: Silence) -> Iterator[Deadline]:
    license, today = standing.license, standing.on
    title = f"Resume operation: off the air since {silence.since}"
    if not silence.ever_operated:
        title = f"Start operation, or import the sites: none has operated since the partition of {silence.since}"
    elif not silence.from_site_status:
        title = f"Resume operation, or import newer records: no transmission since {silence.since}"
    required_from, time = service_required_from(standing), time_to_resume(standing, silence.since)
    warn_on = add_days(silence.since, DISCONTINUANCE_DAYS.value)
    if not silence.ever_operated and max(today, warn_on) < required_from:
        return
    early = today <= warn_on < required_from
    due_on = warn_on if early else time.due_on if today <= time.due_on else time.last_day
    if ended := standing.discontinuance:
        due_on = ended.last_day
        title = f"No operation from {silence.since} ended the license" if ended.shown else title
    elif due_on < license.excused_before:
        return
    if time.request:
        title += f". The request of {time.request.filed_on} for time until {time.last_day} has no order yet"
    rule = DISCONTINUANCE_DAYS.citation
    deadline = Deadline(
        kind="discontinuance",
        title=f"{title} (service is required from {required_from})" if today < required_from else title,
        license=license,
        due_on=due_on,
        today=today,
        rule=f"{rule}; {time.order.citation}" if time.order else rule,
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
            url=f"{action_url(license, 'record-filing')}?kind={Kind.ENDED}",
            fcc_filing=True,
        )
    elif not (early or time.request):
        yield replace(
            deadline,
            kind="discontinuance_extension",
            title="Last day to ask the FCC for more time off the air",
            due_on=add_days(due_on, -DISCONTINUANCE_EXTENSION_LEAD_DAYS.value),
            url=f"{action_url(license, 'request-extension')}?extends=discontinuance",
            milestone=True,
        )


def discontinuance(scope: Scope) -> Iterator[Deadline]:
    held = [now for now in standings_in(scope) if now.license.held_since <= now.on and not now.expired]
    silent = silences([now.license for now in held], scope.as_of)
    for now in held:
        ended, silence = now.discontinuance, silent.get(now.license.pk)
        if ended and not now.live(Kind.ENDED):
            yield from _deadlines(now, Silence(ended.since, ended.shown, ended.ever_operated))
        elif silence and not ended:
            yield from _deadlines(now, silence)


def license_discontinued(site: Site) -> Iterator[Blocker]:
    """Records that have run out stop no work while a site operates. With none operating, they must be made whole."""
    if not site.license.sites.real().filter(status=Site.Status.OPERATING).exists():
        url = reverse("admin:license_airtime", args=[site.license_id])
        for lapse in standing(site.license).lapses:
            if not lapse.certain:
                yield Blocker(str(lapse), lapse.rule, url, "Open the service records")
