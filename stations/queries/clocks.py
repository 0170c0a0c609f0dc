"""The notice dates that studies and exports need."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from mvdds_ops.rules.notices import spacing_test_date
from stations.models.sites import Site
from stations.queries.revisions import keeps_notices
from stations.queries.rounds import NoticeDates, Round, rounds_of

# The key of these dates among a study's inputs.
NOTICE_DATES = "the notice dates"


@dataclass(frozen=True)
class StudyDates:
    """None means that there is no notice, so every receiver of that operator counts."""

    dbs: NoticeDates
    ngso_tests: NoticeDates

    def dbs_notified_on(self, operator_id: int | None) -> date | None:
        return self.dbs.of(operator_id)

    def ngso_test_on(self, operator_id: int | None) -> date | None:
        """The notice date, or its latest anniversary without operation (§101.129(b)(3))."""
        return self.ngso_tests.of(operator_id)

    def as_json(self) -> dict[str, Any]:
        return {"dbs_notified_on": self.dbs.as_json(), "ngso_test_on": self.ngso_tests.as_json()}


def _study_dates(item: Round, today: date) -> StudyDates:
    through, notices = item.operating_from or item.ended_on or today, item.notice_dates("ngso")
    by_operator = {pk: spacing_test_date(day, through) for pk, day in notices.by_operator.items()}
    others = notices.others and spacing_test_date(notices.others, through)
    unknown = notices.unknown and max([spacing_test_date(notices.unknown, through), *by_operator.values()])
    return StudyDates(item.notice_dates("dbs"), NoticeDates(by_operator, others, unknown))


def governing_rounds(sites: Iterable[Site], known: dict[int, list[Round]] | None = None) -> dict[int, Round]:
    """The round that each site stands on. A revision assessed as minor stands on that of its site."""
    owners = {site.pk: site.revision_of if site.revision_of and keeps_notices(site) else site for site in sites}
    known = known or {}
    unread = [owner for owner in owners.values() if owner.pk not in known]
    rounds = known | (rounds_of(unread) if unread else {})
    return {pk: rounds[owner.pk][-1] for pk, owner in owners.items()}


def study_dates_of(sites: Iterable[Site], known: dict[int, list[Round]] | None = None) -> dict[int, StudyDates]:
    """Select the sites' licenses with them. `known` holds any rounds that have been read already."""
    sites = list(sites)
    rounds = governing_rounds(sites, known)
    return {site.pk: _study_dates(rounds[site.pk], site.today()) for site in sites}


def study_dates(site: Site) -> StudyDates:
    return study_dates_of([site])[site.pk]


def history_dates_of(sites: Iterable[Site]) -> dict[int, dict[str, date | None]]:
    """The dates that `import_history` takes. A notice has one only when it has gone to every operator."""
    sites = list(sites)
    rounds, dates = rounds_of(sites), {}
    for site in sites:
        last = rounds[site.pk][-1]
        item = next((item for item in rounds[site.pk] if item.operating_from), last)
        dates[site.pk] = {
            "dbs_notified_on": _notified_on(item, "dbs"),
            "ngso_notified_on": _notified_on(item, "ngso"),
            "commenced_on": site.commenced_on,
            "retired_on": last.ended_on if site.status == Site.Status.RETIRED else None,
        }
    return dates


def _notified_on(item: Round, kind: str) -> date | None:
    governing = item.governing(kind)
    if governing and None in governing and all(delivery.imported for delivery in governing.values()):
        return governing[None].sent_on
    return item.notice_dates(kind).unknown
