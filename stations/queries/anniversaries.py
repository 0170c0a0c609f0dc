"""The spacing tests that each anniversary of an NGSO notice without operation calls for (§101.129(b)(3))."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from mvdds_ops.rules.notices import anniversaries, next_anniversary
from stations.models.events import SiteEvent
from stations.queries.rounds import Round


def spacing_tests_of(site_ids: Iterable[int]) -> dict[int, list[date]]:
    """The dates of the recorded tests. Those of a revision also count for its site, once it has been applied."""
    tests = defaultdict(list)
    events = SiteEvent.objects.filter(site__in=list(site_ids), kind=SiteEvent.Kind.SPACING_TEST)
    for site_id, on in events.values_list("site", "on"):
        tests[site_id].append(on)
    return tests


def open_anniversaries(item: Round, tested_on: Iterable[date], as_of: date) -> list[date]:
    """For each notice date, the latest anniversary if it is untested, and otherwise the next one."""
    last_test_on = max((day for day in tested_on if day <= as_of), default=date.min)
    days = set()
    for delivery in item.governing("ngso", as_of).values():
        if delivery.sent_on:
            passed = anniversaries(delivery.sent_on, as_of)
            days.add(passed[-1] if passed and passed[-1] > last_test_on else next_anniversary(delivery.sent_on, as_of))
    return sorted(days)
