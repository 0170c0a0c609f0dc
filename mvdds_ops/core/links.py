from functools import cache
from typing import Any

from django.urls import reverse

_ANY_ID = "9081726354"
# Any 18 digits fit in a 64-bit column.
_LONGEST_ID = 18


@cache
def _pattern(name: str, *rest: str) -> str:
    return reverse(name, args=[_ANY_ID, *rest])


def admin_url(model: Any, pk: Any, route: str = "change", *rest: str) -> str:
    """A record's address in the admin. Each route is reversed once, since a dashboard or map links thousands."""
    name = f"admin:{model._meta.app_label}_{model._meta.model_name}_{route}"
    return _pattern(name, *rest).replace(_ANY_ID, str(pk))


def record_id(text: str) -> int:
    """An id typed or sent in a request. It is 0, which no record has, if the text cannot be one."""
    return int(text) if text.isascii() and text.isdecimal() and len(text) <= _LONGEST_ID else 0
