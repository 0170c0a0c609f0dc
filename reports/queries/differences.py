"""What has changed between two versions of a filing, or since one was approved."""

from collections.abc import Callable

from reports.models.filings import Filing
from reports.queries.identity import Figures, identity_lines

Lines = Callable[[Figures], dict[str, str]]
Difference = list[str]  # the item, its value before and its value after

NOTHING = "None"


def _compare(before: dict[str, str], after: dict[str, str]) -> list[Difference]:
    pairs = ([label, before.get(label) or NOTHING, after.get(label) or NOTHING] for label in before | after)
    return [pair for pair in pairs if pair[1] != pair[2]]


def differences(earlier: Filing, figures: Figures, lines: Lines) -> list[Difference]:
    before: Figures = earlier.figures or {}
    return _compare(identity_lines(before) | lines(before), identity_lines(figures) | lines(figures))


def changes_since_approval(filing: Filing, figures: Figures, lines: Lines) -> list[Difference]:
    """A new name or address after the filing does not make the filing wrong. Before it, it does."""
    found = (
        _compare(lines(filing.figures or {}), lines(figures))
        if filing.filed_on
        else differences(filing, figures, lines)
    )
    return [change for change in found if change not in filing.dismissed_changes]
