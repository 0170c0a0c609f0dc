"""The `mvdds-ops` command, which `manage.py` also runs."""

import os
import sys
from importlib import import_module

from mvdds_ops import __version__
from mvdds_ops.errors import InputError, Refused

# These need neither Django nor a data folder. Each module has `main(arguments) -> exit status`.
STAND_ALONE_COMMANDS = {"study": "stations.engine.command"}


def _run(argv: list[str]) -> int:
    command = argv[1] if len(argv) > 1 else "help"
    if command in ("version", "--version"):
        print(__version__)
        return 0
    if command in STAND_ALONE_COMMANDS:
        return import_module(STAND_ALONE_COMMANDS[command]).main(argv[2:])
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
    import_module("mvdds_ops.core.commands").run(argv)
    return 0


def main() -> None:
    try:
        sys.exit(_run(sys.argv))
    except (InputError, Refused) as error:
        print("\n".join(getattr(error, "reasons", [str(error)])), file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from failing again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)
