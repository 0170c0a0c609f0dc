"""Reading settings from the environment. One that cannot be used is named, never guessed at."""

from typing import Any

import environ

from mvdds_ops.arguments import read_yes_no
from mvdds_ops.errors import InputError


def unusable(name: str, cause: str) -> InputError:
    """The value is left out, since it may hold a password."""
    return InputError(f"The setting {name} cannot be used. {cause}")


class Environment(environ.Env):
    def get_value(self, var: str, cast: Any = None, default: Any = environ.Env.NOTSET, **options: Any) -> Any:
        """The library reads a misspelled yes as no, and a value that starts with $ as another variable's name."""
        text = self.ENVIRON.get(var)
        if text is None or (not text and cast is not str):
            return default
        try:
            return read_yes_no(text) if cast is bool else self.parse_value(text, cast)
        except ValueError as error:
            raise unusable(var, str(error)) from None


env = Environment()
