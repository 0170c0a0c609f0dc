"""A study as one DBS operator may see it: with its own dishes and those of no known provider."""

from dataclasses import replace
from typing import Any

import numpy as np

from mvdds_ops.words import counted
from stations.engine.receiver_results import ReceiverResults
from stations.engine.result import without_ngso

_BY_DISH = ("amsl_m", "epfd_dbw_m2_4khz", "region", "status", "site_ground_m", "ground_unknown")
# These name the worst dish, whoever's it is.
_CHECKS_THAT_NAME_A_DISH = ("epfd", "epfd_sum", "as_built")
_LISTS = ("Dish survey", "NGSO list")


def dishes_of(results: ReceiverResults, operator: str) -> ReceiverResults:
    listed = results.receivers
    shown = np.array([name in ("", operator) for name in listed.operator.values], dtype=bool)
    rows = np.flatnonzero(shown[listed.operator.codes])
    return replace(
        results,
        receivers=listed.take(rows),
        terrain_db=results.terrain_db[:, rows],
        **{name: getattr(results, name)[rows] for name in _BY_DISH if getattr(results, name) is not None},
    )


def operator_copy(
    summary: dict[str, Any], results: ReceiverResults, operator: str
) -> tuple[dict[str, Any], ReceiverResults]:
    """The verdict, values and margins stay those of the whole study."""
    copy, shown = without_ngso(summary), dishes_of(results, operator)
    # A survey's center or file name can give away a tower that the licensee is only thinking of.
    copy["facts"] = [fact for fact in copy["facts"] if not fact[0].startswith(_LISTS)]
    copy["sources"] = [each | {"name": ""} if each["label"].startswith(_LISTS) else each for each in copy["sources"]]
    copy["rests_on"] = [fact | {"dishes": [], "source": ""} for fact in copy.get("rests_on", [])]
    copy["ground"].pop("disputed_dishes", None)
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
