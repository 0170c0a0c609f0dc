"""The `mvdds-ops` command, which `manage.py` also runs."""

import os
import sys
from importlib import import_module

from mvdds_ops import __version__
from mvdds_ops.errors import InputError, Refused
from mvdds_ops.startup import uncollected, with_deep_stack

# These need neither Django nor a data folder. Each module has `main(arguments) -> exit status`.
STAND_ALONE_COMMANDS = {"study": "stations.engine.command"}


def _overview() -> str:
    """The product's commands. Django's own list buries them among fifty that a user does not need."""
    import django
    from django.conf import settings
    from django.core.management import get_commands, load_command_class

    django.setup()
    lines = [
        f"  {name:<20} {load_command_class(app, name).help.partition('. ')[0].rstrip('.')}"
        for name, app in sorted(get_commands().items())
        if app in settings.PRODUCT_APPS or name in ("changepassword", "check", "createsuperuser", "sendtestemail")
    ]
    closing = "`mvdds-ops help COMMAND` gives the options. `mvdds-ops help --commands` adds the rest of Django's."
    return "\n".join(["Usage: mvdds-ops COMMAND [OPTIONS]", "", *lines, "", closing])


def _run_alone(command: str, arguments: list[str]) -> int:
    with uncollected():
        module = import_module(STAND_ALONE_COMMANDS[command])
    return module.main(arguments)


def _run(argv: list[str]) -> int:
    command = argv[1] if len(argv) > 1 else "help"
    if command in ("version", "--version"):
        print(__version__)
        return 0
    # The matrices are too small for OpenBLAS's threads to earn their start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if command in STAND_ALONE_COMMANDS:
        return _run_alone(command, argv[2:])
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
    if len(argv) <= 2 and command in ("help", "-h", "--help"):
        print(_overview())
    else:
        with uncollected():
            commands = import_module("mvdds_ops.core.install.commands")
        commands.run(argv)
    return 0


def main() -> None:
    try:
        sys.exit(with_deep_stack(_run, sys.argv))
    except (InputError, Refused) as error:
        print("\n".join(getattr(error, "reasons", [str(error)])), file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader, such as `head`, has left. Keep Python from failing again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except KeyboardInterrupt:
        sys.exit(130)
