from typing import Any

from django.db import transaction

from licenses.models.licenses import License
from licenses.models.orders import FccOrder
from mvdds_ops.errors import Refused


@transaction.atomic
def withdraw_order(order: FccOrder, *, user: Any = None, reason: str) -> License:
    """Take back an order that was recorded in error. Its history keeps it, with the reason."""
    if not reason.strip():
        raise Refused("Give the reason.")
    license = order.lock().license
    order.credit(user, reason.strip()).delete()
    return license
