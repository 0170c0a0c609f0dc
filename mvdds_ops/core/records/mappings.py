"""A user's choice of which column is which field, saved for the next export from the same system."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Q, QuerySet

from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.models.imports import SavedMapping
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import Date, Number
from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.core.tables.reader import with_parts
from mvdds_ops.errors import InputError, Refused


def targets(kind: Kind) -> list[str]:
    """What a column can be mapped to. A unit or a zone is part of the name, as it is in a heading."""
    found = []
    for column in with_parts(kind.columns):
        found.append(column.name)
        found += [f"{column.name[:-2]}_ft"] * (isinstance(column, Number) and column.name.endswith("_m"))
        found += [f"{column.name} (UTC)"] * isinstance(column, Date)
    return list(dict.fromkeys(found))


def saved_for(kind: Kind, user: Any) -> QuerySet[SavedMapping]:
    """A user who is limited to some licensees sees their own, and those of users with no limit."""
    rows = SavedMapping.objects.filter(kind=kind.name)
    return rows if allowed_licensee_ids(user) is None else rows.filter(Q(owner=None) | Q(owner=user))


def _owner(user: Any) -> Any:
    return None if allowed_licensee_ids(user) is None else user


def saved_mapping(kind: Kind, name: str, user: Any) -> dict[str, str]:
    rows = saved_for(kind, user)
    named = rows.filter(name__iexact=name.strip())
    if found := named.filter(owner=_owner(user)).first() or named.first():
        return found.columns
    names = ", ".join(rows.values_list("name", flat=True)) or "none"
    raise InputError(f"There is no saved mapping {quoted(name)} for {kind.name}. The saved ones: {names}.")


def check_mapping_name(name: str) -> str:
    if not 0 < len(name.strip()) <= 100:
        raise InputError("A mapping's name has 1 to 100 characters.")
    return name.strip()


def save_mapping(kind: Kind, name: str, columns: Mapping[str, str], user: Any) -> None:
    """It replaces one of the same name."""
    if not kind.may_import(user):
        raise Refused(f"You do not have permission to import {kind.label}.")
    forget_mapping(kind, name := check_mapping_name(name), user)
    SavedMapping.objects.create(kind=kind.name, name=name, columns=dict(columns), owner=_owner(user))


def forget_mapping(kind: Kind, name: str, user: Any) -> bool:
    return bool(SavedMapping.objects.filter(kind=kind.name, name__iexact=name, owner=_owner(user)).delete()[0])
