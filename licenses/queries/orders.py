"""What recorded FCC orders change."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from licenses.models.licenses import License
from licenses.models.orders import LIMITS, FccOrder


@dataclass(frozen=True)
class OrderBook:
    """A license's orders that were released by the day `on`, oldest first."""

    on: date
    orders: list[FccOrder]

    def _for_site(self, site_name: str) -> list[FccOrder]:
        return [order for order in self.orders if order.site_name.casefold() in ("", site_name.strip().casefold())]

    def limits(self, site_name: str = "") -> list[FccOrder]:
        """The order in effect for each limit: the latest, and of one day's the one that names the site."""
        current = [
            order
            for order in self._for_site(site_name)
            if order.subject in LIMITS and (order.ends_on is None or self.on <= order.ends_on)
        ]
        current.sort(key=lambda order: (order.released_on, bool(order.site_name)))
        return list({order.subject: order for order in current}.values())

    def moved(
        self, kind: str, due_on: date, site_name: str = "", term: tuple[date, date] | None = None
    ) -> tuple[date, FccOrder | None]:
        """A date after every extension, with the order that last moved it.

        An order names the rule's date or an earlier extension's. One that names none belongs to the term in which
        it was released: `term` gives the first day of that span and the day after its last.
        """
        known_as, moved_by = [due_on], None
        for order in self._for_site(site_name):
            in_term = order.original_due_on is None and term is not None and term[0] <= order.released_on < term[1]
            if order.subject == kind and order.new_due_on and (in_term or order.original_due_on in known_as):
                known_as.append(order.new_due_on)
                moved_by = order
        return known_as[-1], moved_by


def order_books(licenses: Iterable[License], on: date | None = None) -> dict[int, OrderBook]:
    """By license, in one query. With no day, each license's today."""
    books = {license.pk: OrderBook(on or license.today(), []) for license in licenses}
    for order in FccOrder.objects.filter(license__in=list(books)):
        if order.released_on <= books[order.license_id].on:
            books[order.license_id].orders.append(order)
    return books


def order_book(license: License, on: date | None = None) -> OrderBook:
    return order_books([license], on)[license.pk]
