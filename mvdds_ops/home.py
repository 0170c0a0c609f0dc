"""The data folder, `MVDDS_HOME`: database, uploads, terrain and the secret key."""

import fcntl
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mvdds_ops.errors import InputError


def home_path() -> Path:
    if chosen := os.environ.get("MVDDS_HOME"):
        return Path(chosen).expanduser().resolve()
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "mvdds-ops"


def make_home() -> Path:
    home = home_path()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot use {home} as the data folder (MVDDS_HOME): {error.strerror}.") from None
    if not os.access(home, os.W_OK):
        raise InputError(f"Cannot write to the data folder {home} (MVDDS_HOME).")
    return home


@contextmanager
def locked(name: str, *, wait: bool = True) -> Iterator[None]:
    """Hold a lock that all processes using this data folder respect. BlockingIOError if not waiting."""
    with (make_home() / f".{name}.lock").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        yield


def store_secret_key(key: str) -> None:
    (path := make_home() / "secret_key").touch(mode=0o600)
    path.write_text(key)


def secret_key() -> str:
    """This installation's key, generated on first use."""
    path = make_home() / "secret_key"
    with locked("secret-key"):
        if not path.exists() or not path.stat().st_size:
            store_secret_key(secrets.token_urlsafe(50))
        return path.read_text().strip()
