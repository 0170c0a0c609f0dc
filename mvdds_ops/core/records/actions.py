"""Importing a file and exporting a kind, for the commands, the admin and the API alike."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import DataError, IntegrityError, transaction
from django.db.models import Model
from django.forms import BooleanField
from django.utils import timezone

from mvdds_ops.arguments import read_yes_no
from mvdds_ops.core.access import allowed_licensee_ids, visible
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.records.batch import Batch, Outcome
from mvdds_ops.core.records.kinds import Kind, get_kind
from mvdds_ops.core.records.mappings import saved_mapping
from mvdds_ops.core.tables.reader import open_source, read_table
from mvdds_ops.core.tables.sheet import Source
from mvdds_ops.core.tables.writers import write_csv
from mvdds_ops.errors import InputError, Refused

# An import is compared with the stored rows in memory, so it takes fewer rows than a study does.
MAX_IMPORT_ROWS = 2_000_000


def _as_meant(kind: Kind, name: str, value: Any) -> Any:
    """A checkbox takes almost any word for yes, and `everywhere=no` must not vouch for the whole country."""
    if not (value and isinstance(value, str) and isinstance(kind.form.base_fields.get(name), BooleanField)):
        return value
    try:
        return read_yes_no(value)
    except ValueError as error:
        raise InputError(f"Option {name}: {error}") from None


def clean_options(kind: Kind, options: Mapping[str, Any], user: Any) -> dict[str, Any]:
    form = kind.form({name: _as_meant(kind, name, value) for name, value in options.items()}, user=user)
    if unknown := [name for name in options if name not in form.fields]:
        raise InputError(f"{kind.name} has no option {unknown[0]!r}. Its options: {', '.join(form.fields) or 'none'}.")
    if not form.is_valid():
        raise InputError("\n".join(f"Option {name}: {' '.join(map(str, why))}" for name, why in form.errors.items()))
    return form.cleaned_data


def read_batch(
    kind: Kind,
    source: Source,
    user: Any,
    options: Mapping[str, Any],
    dry_run: bool,
    mapping: Mapping[str, str] | None = None,
) -> Batch:
    """The slow part that needs no transaction."""
    if not kind.may_import(user):
        raise Refused(f"You do not have permission to import {kind.label}.")
    cleaned = clean_options(kind, options, user)
    if kind.read and mapping:
        raise InputError(f"{kind.name} has a fixed layout, so it takes no mapping.")
    if kind.read:
        content = kind.read(source, cleaned)
    else:
        content = read_table(
            source.file,
            kind.columns,
            name=source.name,
            ignored=kind.export_only,
            max_rows=MAX_IMPORT_ROWS,
            mapping=mapping,
        )
        if zones := kind.zones:
            content.use_zones(lambda: zones(content, cleaned))
    batch = Batch(kind, content, source.name, user, cleaned, dry_run)
    if kind.prepare:
        kind.prepare(batch)
    return batch


def store_batch(batch: Batch) -> Outcome:
    """All rows or none. A dry run does the same work and rolls it back."""
    try:
        with transaction.atomic():
            batch.kind.load(batch)
            batch.stop_on_faults()
            transaction.set_rollback(batch.dry_run)
    except ValidationError as error:
        raise InputError(f"{batch.file_name}: {' '.join(error.messages)}") from None
    except (IntegrityError, DataError, OverflowError) as error:
        raise InputError(f"{batch.file_name}: the database refused a row ({str(error).splitlines()[0]}).") from None
    return batch.outcome()


def new_import(kind: Kind, source: Source, user: Any, options: Mapping[str, Any], **fields: Any) -> RecordImport:
    licensees = allowed_licensee_ids(user) or []
    return RecordImport.objects.create(
        kind=kind.name,
        file=File(source.file, name=source.name),
        file_name=source.name[:255],
        options=dict(options),
        created_by=user,
        licensee_id=licensees[0] if len(licensees) == 1 else None,
        **fields,
    )


def import_together(
    kinds: Mapping[str, Mapping[str, Any]],
    file: Any,
    *,
    user: Any = None,
    name: str | None = None,
    dry_run: bool = False,
    mapping: Mapping[str, str] | None = None,
) -> list[Outcome]:
    """Import one file as each of some kinds, given with their options, in one transaction."""
    chosen = [(get_kind(kind_name), options) for kind_name, options in kinds.items()]
    with open_source(file, name) as source:
        batches = [read_batch(kind, source, user, options, dry_run, mapping) for kind, options in chosen]
        for batch in batches:
            batch.folder = Path(file).parent if isinstance(file, str | Path) else None
        with transaction.atomic():
            outcomes = [store_batch(batch) for batch in batches]
            for (kind, options), outcome in zip(chosen, outcomes, strict=True):
                if not dry_run and (outcome.created or outcome.updated):
                    done = {"status": RecordImport.Status.IMPORTED, "imported_at": timezone.now()}
                    new_import(
                        kind, source, user, options, summary=asdict(outcome), mapping=dict(mapping or {}), **done
                    )
    return outcomes


def import_file(
    kind_name: str,
    file: Any,
    *,
    user: Any = None,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
    dry_run: bool = False,
    mapping: Mapping[str, str] | str | None = None,
) -> Outcome:
    """Import a path, bytes or a binary file. An import that changes something is kept, with its file.

    `mapping` gives the field for some headings, or is the name of a saved one.
    """
    if isinstance(mapping, str):
        mapping = saved_mapping(get_kind(kind_name), mapping, user) if mapping else None
    options = {key: value.pk if isinstance(value, Model) else value for key, value in (options or {}).items()}
    return import_together({kind_name: options}, file, user=user, name=name, dry_run=dry_run, mapping=mapping)[0]


def export_rows(kind: Kind, user: Any = None) -> Iterator[list[Any]]:
    """The user's records, in the order of `kind.header`."""
    if kind.dump is None:
        raise InputError(f"{kind.name} can be imported, but not exported.")
    if not kind.may_export(user):
        raise Refused(f"You do not have permission to export {kind.label}.")
    header = kind.header
    lines = kind.dump(visible(kind.model._default_manager.all(), user), user)
    return ([line.get(name) for name in header] for line in lines)


def export_csv(kind_name: str, *, user: Any = None) -> str:
    kind, stream = get_kind(kind_name), io.StringIO()
    write_csv(stream, kind.header, export_rows(kind, user))
    return stream.getvalue()
