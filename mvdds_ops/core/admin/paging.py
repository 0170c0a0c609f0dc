"""Counting part of a long list, since an exact count reads all of it."""

from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet

MOST_ROWS_COUNTED = 100_000
MOST_MATCHES_COUNTED = 1000


def count_past(rows: QuerySet, most: int) -> int:
    """The count, or `most` + 1 if it is higher."""
    return rows.order_by().values("pk")[: most + 1].count()


def count_in_words(rows: QuerySet) -> str:
    count = count_past(rows, MOST_ROWS_COUNTED)
    return f"More than {MOST_ROWS_COUNTED:,}" if count > MOST_ROWS_COUNTED else f"{count:,}"


class CountingAhead(Paginator):
    """Counts on from the page shown, so that every row can be reached."""

    object_list: QuerySet

    def __init__(self, rows: QuerySet, per_page: int, page_number: int, *, is_search: bool) -> None:
        super().__init__(rows, per_page)
        self.page_number = page_number
        ahead = MOST_MATCHES_COUNTED if is_search else MOST_ROWS_COUNTED
        self.most = min((page_number - 1) * per_page + ahead, 2**31)

    @cached_property
    def count(self) -> int:
        return count_past(self.object_list, self.most)

    @property
    def has_more(self) -> bool:
        return self.count > self.most

    @property
    def nearby_pages(self) -> list[Any]:
        return list(self.get_elided_page_range(self.page_number, on_ends=0))
