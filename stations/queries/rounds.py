"""A site's rounds of notice: the first, and one more for each restart under §101.1440(f)."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from licenses.models.orders import SITE_DATES, FccOrder
from licenses.queries.orders import OrderBook
from stations.models.events import SiteEvent
from stations.models.notices import Delivery
from stations.models.operators import Operator
from stations.models.sites import Site


@dataclass
class Round:
    """`owner_id` is the row that the notices are filed under: the site, or the revision that restarted them.

    `operators` are the active ones, who must all be notified. `operating_from` is None until the design that
    was notified goes on the air, and `ended_on` is when it was replaced, retired or withdrawn.
    """

    owner_id: int
    deliveries: list[Delivery]
    operators: list[Operator]
    site_name: str
    orders: list[FccOrder]
    operating_from: date | None = None
    ended_on: date | None = None
    imported: bool = False

    def moved(self, kind: str, due_on: date, as_of: date = date.max) -> tuple[date, FccOrder | None]:
        """The rule's date after the FCC orders released by `as_of`, with the one that last moved it."""
        if not self.orders:
            return due_on, None
        released = [order for order in self.orders if order.released_on <= as_of]
        return OrderBook(as_of, released).moved(kind, due_on, self.site_name)

    def operators_of(self, kind: str) -> list[Operator]:
        return [operator for operator in self.operators if operator.kind == kind]

    def governing(self, kind: str, as_of: date = date.max) -> dict[int | None, Delivery]:
        """By operator, the delivery that its clocks run from: the first one of the last notice that was sent."""
        sent = [row for row in self.deliveries if row.kind == kind and row.sent_on and row.sent_on <= as_of]
        sent.sort(key=lambda row: (-(row.notice_id or 0), row.sent_on))
        return {row.operator_id: row for row in reversed(sent)}

    def notice_dates(self, kind: str) -> "NoticeDates":
        governing = {operator_id: row.sent_on for operator_id, row in self.governing(kind).items() if row.sent_on}
        by_operator = {operator_id: day for operator_id, day in governing.items() if operator_id is not None}
        # Before operation, an imported date never stands in for an operator that it is not known to cover.
        others = governing.get(None) if self.operating_from else None
        everyone = others or all(operator.pk in by_operator for operator in self.operators_of(kind))
        return NoticeDates(by_operator, others, max(governing.values(), default=None) if everyone else None)


@dataclass(frozen=True)
class NoticeDates:
    """`others` is the date for an operator not in `by_operator`; `unknown` is for a receiver with no operator."""

    by_operator: dict[int, date]
    others: date | None
    unknown: date | None

    def of(self, operator_id: int | None) -> date | None:
        return self.unknown if operator_id is None else self.by_operator.get(operator_id, self.others)

    def as_json(self) -> dict[str, str | None]:
        days = [*sorted(self.by_operator.items()), ("others", self.others), ("unknown", self.unknown)]
        return {str(key): day.isoformat() if day else None for key, day in days}


def rounds_of(
    sites: Iterable[Site], needs_deliveries: Callable[[int, Round], bool] | None = None
) -> dict[int, list[Round]]:
    """Each site's rounds, oldest first, in four queries. A revision has just its own.

    `needs_deliveries(site_id, round)` spares reading the notices of rounds whose other dates are all that is wanted.
    """
    sites = list(sites)
    orders = defaultdict(list)
    for order in FccOrder.objects.filter(license__in={site.license_id for site in sites}, subject__in=list(SITE_DATES)):
        orders[order.license_id].append(order)
    everyone = Operator.objects.in_bulk()
    operators = [operator for operator in everyone.values() if operator.active]
    rounds = {site.pk: [Round(site.pk, [], operators, site.name, orders[site.license_id])] for site in sites}
    kinds = SiteEvent.Kind
    starts, modified, operating = (kinds.COMMENCED, kinds.RESUMED), kinds.MODIFIED, Site.Status.OPERATING
    steps = [*starts, kinds.APPLIED, kinds.RETIRED, kinds.WITHDRAWN]
    events = SiteEvent.objects.filter(Q(kind__in=steps) | Q(restarts=True), site__in=list(rounds))
    for site_id, kind, status, on, revision_id, imported in events.values_list(
        "site", "kind", "status", "on", "revision", "imported"
    ):
        found = rounds[site_id]
        if kind not in starts:
            found[-1].ended_on = on
        if kind == modified:
            found.append(Round(revision_id, [], operators, found[0].site_name, found[0].orders))
        if status == operating and not found[-1].operating_from:
            found[-1].operating_from, found[-1].imported = on, imported

    wanted = defaultdict(list)
    for site_id, found in rounds.items():
        for item in found:
            if needs_deliveries is None or needs_deliveries(site_id, item):
                wanted[item.owner_id].append(item)
    for delivery in Delivery.objects.filter(site__in=list(wanted), sent_on__isnull=False, void_reason=""):
        if delivery.operator_id in everyone:
            Delivery.operator.field.set_cached_value(delivery, everyone[delivery.operator_id])
        for item in wanted[delivery.site_id]:
            item.deliveries.append(delivery)
    return rounds


def current_round(site: Site) -> Round:
    return rounds_of([site])[site.pk][-1]
