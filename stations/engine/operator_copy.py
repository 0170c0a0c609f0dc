"""A study as one DBS operator may see it: with its own dishes and those of no known provider."""

from dataclasses import replace
from typing import Any

import numpy as np

from mvdds_ops.words import counted
from stations.engine.receiver_results import ReceiverResults
from stations.engine.receivers import Coded, DbsReceivers
from stations.engine.result import without_ngso

_BY_DISH = ("amsl_m", "epfd_dbw_m2_4khz", "region", "status")
# These name the worst dish, whoever's it is.
_CHECKS_THAT_NAME_A_DISH = ("epfd", "epfd_sum")


def dishes_of(results: ReceiverResults, operator: str) -> ReceiverResults:
    listed = results.receivers
    shown = np.array([name in ("", operator) for name in listed.operator.values], dtype=bool)
    rows = np.flatnonzero(shown[listed.operator.codes])

    def cut(column: Any) -> Any:
        if isinstance(column, Coded):
            return Coded(column.values, column.codes[rows])
        return column(rows) if callable(column) else column[rows]

    return replace(
        results,
        receivers=DbsReceivers.of(**{name: cut(getattr(listed, name)) for name in listed.column_names()}),
        terrain_db=results.terrain_db[:, rows],
        **{name: getattr(results, name)[rows] for name in _BY_DISH},
    )


def operator_copy(
    summary: dict[str, Any], results: ReceiverResults, operator: str
) -> tuple[dict[str, Any], ReceiverResults]:
    """The verdict, values and margins stay those of the whole study."""
    copy, shown = without_ngso(summary), dishes_of(results, operator)
    if not (hidden := len(results) - len(shown)):
        return copy, shown
    copy["receiver_counts"] = shown.counts
    copy["worst_receivers"] = shown.rows(shown.worst(len(summary["worst_receivers"])))
    for name in copy["checks"].keys() & _CHECKS_THAT_NAME_A_DISH:
        if copy["checks"][name]["value"] is not None:
            copy["checks"][name]["summary"] = "The result is for the worst dish of any operator, which is not named."
    if copy["binding"]["limit"] == "epfd":
        copy["binding"]["text"] = "the EPFD limit at a dish"
    note = (
        f"This copy is for {operator}. Its maps, counts and tables leave out"
        f" {counted(hidden, 'dish', 'dishes')} of other operators. The verdict and the checks take in every dish."
    )
    copy["headline"] += f" {note}"
    return copy, shown
