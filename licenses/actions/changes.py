from typing import Any, TypeVar

from mvdds_ops.core.models.base import Record

R = TypeVar("R", bound=Record)


def credit(record: R, user: Any, reason: str) -> R:
    """Name who changes a record and why, for its history. Save or delete it next."""
    vars(record).update(_history_user=user, _change_reason=reason[:100])
    return record
