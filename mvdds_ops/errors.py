"""The two failures that are shown to a user as a message, never as a traceback."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, row, column and cause where it has them."""


class Refused(Exception):
    """An action that a rule or the record's state does not allow. It carries every reason."""

    def __init__(self, *reasons: str) -> None:
        super().__init__(" ".join(reasons))
        self.reasons = list(reasons)
