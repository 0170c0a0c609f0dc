from collections.abc import Iterable
from dataclasses import dataclass

from mvdds_ops.errors import Refused


@dataclass(frozen=True)
class Blocker:
    """One reason why a step is refused. `url` and `label` lead to the action that clears it."""

    text: str
    rule: str = ""
    url: str = ""
    label: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.rule})" if self.rule else self.text


def refuse_if_any(blockers: Iterable[Blocker]) -> None:
    if reasons := [str(blocker) for blocker in blockers]:
        raise Refused(*reasons)
