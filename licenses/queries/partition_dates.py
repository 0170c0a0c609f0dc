"""When an approved partition must close, and when the FCC must be told (§1.948)."""

from datetime import date

from licenses.models.partitions import Partition
from licenses.queries.orders import OrderBook, order_book
from mvdds_ops.rules.partitions import CLOSING_DAYS, close_by


def closing_date(partition: Partition, approved_on: date, orders: OrderBook | None = None) -> tuple[date, str]:
    """The last day to close after any extension, and its citation."""
    due_on, order = (orders or order_book(partition.license)).moved("partition_consummation", close_by(approved_on))
    return due_on, f"{CLOSING_DAYS.citation}, moved by {order.citation}" if order else CLOSING_DAYS.citation
