"""A finished study."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from mvdds_ops.words import counted
from stations.engine.checks import ATTENTION, FAIL, INCOMPLETE, NO_VALUE, PASS, Check, verdict_of
from stations.engine.epfd import Findings
from stations.engine.receiver_results import ReceiverResults

STATUS_LABELS = {PASS: "Pass", FAIL: "Fail", ATTENTION: "Attention", INCOMPLETE: "Incomplete"}


@dataclass(frozen=True, eq=False)
class StudyResult:
    """`summary` is plain JSON. With `receivers` it is all that a page or the PDF needs."""

    summary: dict[str, Any]
    checks: dict[str, Check]
    findings: Findings

    @property
    def receivers(self) -> ReceiverResults:
        return self.findings.results

    @property
    def verdict(self) -> str:
        return self.summary["verdict"]

    @property
    def haat_m(self) -> float | None:
        return self.summary["haat_m"]

    @property
    def max_eirp_dbm_per_24mhz(self) -> float:
        return self.summary["max_eirp_dbm_per_24mhz"]

    @property
    def contour_m(self) -> list[float]:
        return self.summary["contour_m"]


def headline(checks: Iterable[Check]) -> str:
    checks = list(checks)

    def named(status: str) -> str:
        titles = [check.title for check in checks if check.status == status]
        return f"{counted(len(titles), 'check')}: {'; '.join(titles)}"

    verdict = verdict_of(checks)
    if verdict == FAIL:
        return f"The site fails {named(FAIL)}."
    if verdict == INCOMPLETE:
        return f"The site cannot be shown to comply. There is not enough to decide {named(INCOMPLETE)}."
    if any(check.status == ATTENTION for check in checks):
        return f"The site passes, with something to do under {named(ATTENTION)}."
    return f"The site passes all {len(checks)} checks that were made."


def without_ngso(summary: dict[str, Any]) -> dict[str, Any]:
    """A copy that says nothing of where an NGSO subscriber is (§25.139(a))."""
    public: dict[str, Any] = deepcopy(summary) | {"ngso_receivers": [], "ngso_withheld": True}
    withheld: dict[str, Any] = {
        "value": None,
        "margin": None,
        "value_text": "Withheld",
        "margin_text": NO_VALUE,
        "details": [],
    }
    public["checks"]["ngso_spacing"] |= withheld
    return public
