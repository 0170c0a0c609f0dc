"""The one registry, through which an app adds to the apps below it.

Each app's `hooks.py` adds its rules when Django starts. Its `admin` package adds only pages and buttons.
"""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any, TypeVar

from django.apps import apps
from django.core.exceptions import AppRegistryNotReady

Entry = TypeVar("Entry")

_entries: dict[tuple[type, Hashable], list[Any]] = defaultdict(list)


def add(*entries: object, to: Hashable = None) -> None:
    """Each entry is filed under its class, and under `to` where entries of that class belong to something."""
    for entry in entries:
        _entries[type(entry), to].append(entry)


def added(kind: type[Entry], to: Hashable = None) -> list[Entry]:
    """By `order` where they have one, and otherwise as they were added, which is lowest app first."""
    if not apps.ready:
        raise AppRegistryNotReady("Some apps have not added their rules yet. Call django.setup() first.")
    return sorted(_entries.get((kind, to), ()), key=lambda entry: getattr(entry, "order", 0))
