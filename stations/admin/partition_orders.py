"""An FCC order that moves a site's date goes with the site in a partition."""

from typing import Any

from licenses.actions.consummation import copy_to
from licenses.models.licenses import License
from licenses.models.orders import SITE_DATES
from licenses.partition_parts import Division, Move, take_part


def convey_site_orders(division: Division, new_license: License, user: Any) -> None:
    names = {"", *(name.casefold() for name in new_license.sites.values_list("name", flat=True))}
    orders = division.license.orders.filter(subject__in=SITE_DATES)
    copy_to(new_license, (order for order in orders if order.site_name.casefold() in names), user)


take_part(Move(convey_site_orders, order=20))
