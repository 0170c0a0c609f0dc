from functools import cached_property
from typing import Any

from django.core.paginator import Paginator

ROWS_AHEAD = 1000


class CountingAhead(Paginator):
    """Counts only a little past the page shown, since counting every match of a common word reads the whole table."""

    def __init__(self, rows: Any, per_page: int, page_number: int) -> None:
        super().__init__(rows, per_page)
        self.rows, self.page_number = rows, page_number
        self.most = min(page_number * per_page + ROWS_AHEAD, 2**31)

    @cached_property
    def count(self) -> int:
        return self.rows.order_by().values("pk")[: self.most + 1].count()

    @property
    def has_more(self) -> bool:
        return self.count > self.most

    @property
    def nearby_pages(self) -> list[Any]:
        return list(self.get_elided_page_range(self.page_number, on_ends=0))
