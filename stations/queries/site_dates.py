"""The dates in sites' lives as they stood on any day, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

from mvdds_ops.core.calendar.agenda import Deadline
from mvdds_ops.core.templatetags.ui import action_url
from mvdds_ops.rules import notices
from stations.models.replies import REPLY_MODELS, Reply
from stations.models.sites import Site
from stations.queries.anniversaries import open_anniversaries, spacing_tests_of
from stations.queries.correspondence import REPLY_RULES, closes_reply_period, reply_due
from stations.queries.rounds import Round, rounds_of

# By the row that the notices are filed under and the operator: the days on which accepted replies came.
Replies = dict[tuple[int, int | None], list[date]]


def site_dates(sites: Iterable[Site], today_of: Callable[[Any], date]) -> Iterator[Deadline]:
    """Facts dated after a license's `today_of` are left out. Select the sites' licenses with them."""
    sites = list(sites)
    todays = {site.pk: today_of(site.license) for site in sites}

    def is_waiting(site_id: int, item: Round) -> bool:
        return not (item.operating_from and item.operating_from <= todays[site_id])

    rounds = rounds_of(sites, needs_deliveries=is_waiting)
    waiting = [(pk, item.owner_id) for pk, found in rounds.items() for item in found if is_waiting(pk, item)]
    owners = list({pk for pair in waiting for pk in pair})
    tests, replies = spacing_tests_of(owners), accepted_replies(owners)
    for site in sites:
        today, began_on = todays[site.pk], date.min
        for item in rounds[site.pk]:
            dates = _Dates(site, item, today)
            if item.operating_from and item.operating_from <= today:
                yield dates.complaint_window(item.operating_from)
            elif began_on <= today < (item.ended_on or date.max):
                yield from dates.notice_due()
                yield from dates.dbs_clocks()
                yield from dates.replies_due(replies)
                yield from dates.anniversaries([*tests[site.pk], *tests[item.owner_id]])
            began_on = item.ended_on or date.max


def _year_end(starts_on: date) -> tuple[str, str, date, str]:
    """Kind, title, date and rule."""
    last_day, rule = notices.complaint_year_end(starts_on), notices.COMPLAINT_PERIOD.citation
    return "complaint_window_closes", "Last day of the complaint year", last_day, rule


def complaint_window(license: Any, site_name: str, url: str, starts_on: date, today: date) -> Deadline:
    """As the rule gives it, before any FCC order."""
    kind, title, last_day, rule = _year_end(starts_on)
    return Deadline(kind, title, license, last_day, today, rule, url, site_name, milestone=True)


def accepted_replies(owner_ids: list[int]) -> Replies:
    replies: Replies = defaultdict(list)
    for model in REPLY_MODELS.values():
        rows = model.objects.filter(delivery__site__in=owner_ids, state=Reply.State.ACCEPTED)
        for owner_id, operator_id, day in rows.values_list("delivery__site", "delivery__operator", "received_on"):
            replies[owner_id, operator_id].append(day)
    return replies


class _Dates:
    def __init__(self, site: Site, item: Round, today: date) -> None:
        self.site, self.round, self.today = site, item, today
        self.governing = {kind: item.governing(kind, today) for kind in REPLY_RULES}

    def _date(self, kind: str, title: str, due_on: date, rule: str, *, detail: str = "", action: str = "") -> Deadline:
        """With an `action` it is a duty, and without one a date that only passes."""
        site = self.site
        due_on, order = self.round.moved(kind, due_on, self.today)
        return Deadline(
            kind=kind,
            title=f"{title} (revision)" if site.revision_of_id else title,
            license=site.license,
            due_on=due_on,
            today=self.today,
            rule=f"{rule}; {order.citation}" if order else rule,
            url=action_url(site, action) if action else site.get_absolute_url(),
            site=site.name,
            detail=detail,
            milestone=not action,
        )

    def _sent(self, kind: str) -> list[tuple[date, Any]]:
        """An imported notice stands by itself only where it names no operator."""
        governing = self.governing[kind]
        return [(row.sent_on, row) for key, row in governing.items() if row.sent_on and (key or len(governing) == 1)]

    def _unnotified(self) -> list[str]:
        governing = self.governing["dbs"]
        return [operator.name for operator in self.round.operators_of("dbs") if operator.pk not in governing]

    def complaint_window(self, starts_on: date) -> Deadline:
        return self._date(*_year_end(starts_on))

    def notice_due(self) -> Iterator[Deadline]:
        site, governing = self.site, self.governing["dbs"]
        if not site.planned_start_on or site.commenced_on or None in governing:
            return
        # Only a first notice shows that a revision restarts the clocks.
        if site.revision_of_id and site.status == Site.Status.PROPOSED:
            return
        if (missing := self._unnotified()) or not governing:
            title = f"Notify DBS operators, for a start on {site.planned_start_on}"
            due_on, rule = notices.last_day_to_notify(site.planned_start_on), notices.DBS_LEAD.citation
            yield self._date("dbs_notice_due", title, due_on, rule, detail=", ".join(missing), action="issue-notices")

    def dbs_clocks(self) -> Iterator[Deadline]:
        sent = self._sent("dbs")
        for due_on, names in _by_day((notices.record_cutoff(day), row.recipient) for day, row in sent):
            title, rule = "Last day for new DBS customers of record", notices.DBS_RECORD_PERIOD.citation
            yield self._date("dbs_record_cutoff", title, due_on, rule, detail=names)
        if sent:
            missing = self._unnotified()
            days = (notices.earliest_start(day) for day, _ in sent)
            latest = max(days, key=lambda day: self.round.moved("earliest_start", day, self.today)[0])
            title = f"The {notices.DBS_LEAD.value} days from the DBS notice end"
            detail = f"Not recorded as notified: {', '.join(missing)}" if missing else ""
            yield self._date("earliest_start", title, latest, notices.DBS_LEAD.citation, detail=detail)

    def replies_due(self, replies: Replies) -> Iterator[Deadline]:
        for kind, rule in REPLY_RULES.items():
            due = []
            for sent_on, row in self._sent(kind):
                came = [day for day in replies[self.round.owner_id, row.operator_id] if sent_on <= day <= self.today]
                if any(closes_reply_period(kind, sent_on, day) for day in came):
                    continue
                received_on = row.received_on or min(came, default=None)
                name = row.recipient if received_on else f"{row.recipient} (if received on the day sent)"
                due.append((reply_due(kind, received_on or sent_on), name))
            for due_on, names in _by_day(due):
                yield self._date(
                    f"{kind}_response_due", f"Last day for the {kind.upper()} reply", due_on, rule, detail=names
                )

    def anniversaries(self, tested_on: list[date]) -> Iterator[Deadline]:
        for day in open_anniversaries(self.round, tested_on, self.today):
            title, rule = "Test NGSO spacing again, if not on the air", notices.NGSO_NOTICE_LIFE.citation
            yield self._date("ngso_redetermination", title, day, rule, action="test-spacing")


def _by_day(named_days: Iterable[tuple[date, str]]) -> list[tuple[date, str]]:
    names = defaultdict(list)
    for day, name in sorted(named_days):
        names[day].append(name)
    return [(day, ", ".join(found)) for day, found in names.items()]
