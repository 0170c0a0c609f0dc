"""The years in which a site must satisfy complaints from DBS customers of record (§101.1440(g))."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.dispatch import Signal

from mvdds_ops.rules.notices import complaint_year_end, record_cutoff
from stations.models.sites import Site
from stations.queries.rounds import NoticeDates, rounds_of

# Sent with `site`, in the transaction that opens a complaint year or changes the notice dates of one.
complaint_years_changed = Signal()


@dataclass(frozen=True)
class ComplaintYear:
    site_id: int
    number: int
    starts_on: date
    last_day: date
    notices: NoticeDates
    imported: bool

    @property
    def restart(self) -> bool:
        return self.number > 1

    def covers(self, day: date) -> bool:
        return self.starts_on <= day <= self.last_day

    def notified_on(self, operator_id: int | None) -> date | None:
        return self.notices.of(operator_id)

    def cutoff(self, operator_id: int | None) -> date | None:
        """The last install date of a customer of record, or None if unknown. With no operator, the latest."""
        notified_on = self.notified_on(operator_id)
        return record_cutoff(notified_on) if notified_on else None

    @property
    def earliest_cutoff(self) -> date | None:
        """A dish installed by this date is of record whoever its provider is."""
        days = [day for day in (*self.notices.by_operator.values(), self.notices.others) if day]
        return record_cutoff(min(days)) if days else None


def complaint_years(sites: Iterable[Site]) -> dict[int, list[ComplaintYear]]:
    """Oldest first. A restart opens a new year with new cut-offs and leaves the old one standing."""
    years: dict[int, list[ComplaintYear]] = {}
    for pk, rounds in rounds_of(sites).items():
        years[pk] = []
        for item in rounds:
            if item.operating_from:
                last_day, _ = item.moved("complaint_window_closes", complaint_year_end(item.operating_from))
                number = len(years[pk]) + 1
                years[pk].append(
                    ComplaintYear(pk, number, item.operating_from, last_day, item.notice_dates("dbs"), item.imported)
                )
    return years
