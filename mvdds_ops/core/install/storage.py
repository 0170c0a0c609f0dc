"""Whether the file storage works, and is the one that the installation's other machines use."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from mvdds_ops.core.background.health import alive
from mvdds_ops.core.install.installation import setting_up
from mvdds_ops.errors import InputError, Refused

logger = logging.getLogger(__name__)

MARKER = "mvdds-ops.txt"


@contextmanager
def naming_storage_errors() -> Iterator[None]:
    """Each storage raises errors of its own kind."""
    try:
        yield
    except Exception as error:
        raise InputError(f"Cannot use the file storage (MVDDS_STORAGE or MVDDS_FILES_DIR): {error}") from None


def refuse_unshared_storage() -> None:
    """A worker with a storage of its own would keep studies where nobody can read them, and report success.

    A storage that is down stops nothing, since complaints can still be taken.
    """
    with setting_up():
        others_run = any(name.startswith("worker:") for name in alive())
        try:
            with naming_storage_errors():
                if default_storage.exists(MARKER):
                    return
                if not others_run:
                    default_storage.save(MARKER, ContentFile(b"MVDDS Ops keeps its files here.\n"))
                    return
        except InputError as error:
            logger.error("%s", error)
            return
    raise Refused(
        "Other parts of this installation are running with a different file storage. Give every machine the same "
        "MVDDS_STORAGE, or one shared folder as MVDDS_FILES_DIR. If they have just stopped, wait two minutes."
    )
