"""The kind `sites`: a row for each antenna."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

from licenses.models.licenses import License
from licenses.records.zones import license_zones
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.records.batch import Batch, ColumnError
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import header_key
from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.core.tables.table import Row
from mvdds_ops.radio.pattern_files.reader import pattern_files, read_pattern
from stations.actions.history import import_history
from stations.models.patterns import BUILT_IN_NAMES, AntennaPattern
from stations.models.places import satellites_of, satellites_text
from stations.models.sites import Antenna, Site
from stations.queries.clocks import history_dates_of
from stations.records.site_columns import ANTENNA, COLUMNS, HISTORY, POSITION, SITE

SITE_FIELDS = [column.name for column in (*POSITION, *SITE)]
ANTENNA_FIELDS = [column.name for column in ANTENNA if column.name not in ("antenna", "pattern")]
DATES = [column.name for column in HISTORY]


def _agreed(batch: Batch, rows: list[Row], names: Sequence[str]) -> dict[str, Any]:
    """A site's own values need be on only one of its rows, but two rows may not differ."""
    values = rows[0].pick(*names)
    for row in rows[1:]:
        for name, value in row.pick(*names).items():
            if values[name] in (None, ""):
                values[name] = value
            elif value not in (None, "", values[name]):
                batch.fault(row, name, f"An earlier row gives {quoted(row['site'])} a different value.")
    return values


def _from_vendor_file(batch: Batch, path: Path) -> AntennaPattern:
    """The catalog's entry with these cuts, added if there is none. A file's name proves nothing about its content."""
    (read := AntennaPattern()).take(read_pattern(path))
    if known := AntennaPattern.objects.filter(sha256=read.sha256).first():
        return known
    if AntennaPattern.objects.filter(name__iexact=read.name).exists():
        read.name = f"{read.name[:180]} ({read.sha256[:8]})"
    for field, (content, name) in zip(("file", "elevation_file"), pattern_files(path), strict=False):
        setattr(read, field, new_file(name, content))
    read.full_clean()
    read.save()
    batch.note(" ".join([f"{path.name} is added to the antenna catalog as {read.name}.", *read.notes.splitlines()]))
    return read


def _measured(batch: Batch, column: str, name: str, built_in: str) -> AntennaPattern:
    if batch.folder and os.path.isfile(path := batch.folder / name):  # noqa: PTH113 - false for any odd name
        return _from_vendor_file(batch, path)
    catalog = AntennaPattern.objects.defer("cuts")
    found = catalog.filter(name__iexact=name) or catalog.filter(file__iendswith=f"/{PureWindowsPath(name).name}")
    if len(found) != 1:
        cause = f"{quoted(name)} is not {built_in} or one antenna in the catalog. Add its file there first."
        raise ColumnError(column, cause)
    return found[0]


def _pattern(batch: Batch, name: str) -> dict[str, Any]:
    kind = {"omnidirectional": "omni"}.get(name.lower(), name.lower())
    if kind in BUILT_IN_NAMES:
        return {"pattern": kind, "catalog_pattern": None}
    measured = _measured(batch, "pattern", name, ", ".join(BUILT_IN_NAMES))
    return {"pattern": Antenna.Pattern.CATALOG, "catalog_pattern": measured}


def _dish(batch: Batch, name: str) -> dict[str, Any]:
    reference = {header_key(value): value for value in ("", *Site.DishPattern.values)}
    if (key := header_key(name).removeprefix("itur")) in reference:
        return {"dish_pattern": reference[key], "measured_dish": None}
    return {"measured_dish": _measured(batch, "dish_pattern", name, ", ".join(Site.DishPattern.values))}


def _load_antennas(batch: Batch, site: Site, rows: list[Row]) -> bool:
    """Whether every row could be stored. A row with no antenna name is the site's next antenna."""
    named = {row["antenna"] for row in rows}
    stored = list(site.antennas.values_list("name", flat=True))
    numbers = map(str, range(1, 2 * len(rows) + len(stored) + 1))
    free = (name for name in dict.fromkeys([*stored, *numbers]) if name not in named)
    loaded = []
    for row in rows:
        with batch.checking(row):
            name = row["antenna"] or next(free)
            values = {**row.pick(*ANTENNA_FIELDS), **_pattern(batch, row["pattern"])}
            saved = batch.upsert(Antenna, {"site": site, "name": name}, values)
            if saved.created or saved.changed:
                batch.mark_changed(site)
            if saved.record.pattern == Antenna.Pattern.OMNI and saved.record.beamwidth_el_deg is None:
                batch.note("An omni with no vertical beamwidth is studied as isotropic, the worst case.")
            loaded.append(name)
    if len(loaded) == len(rows) and (others := [name for name in stored if name not in loaded]):
        batch.note(f"{site} keeps the antennas that the file does not list: {', '.join(others)}.")
    return len(loaded) == len(rows)


def _load_site(batch: Batch, rows: list[Row]) -> None:
    site = None
    values, dates = _agreed(batch, rows, SITE_FIELDS), _agreed(batch, rows, DATES)
    if "satellites_deg_west" in values:
        values["satellites_deg_west"] = satellites_text(values["satellites_deg_west"])
    with batch.checking(rows[0]):
        license = batch.find(License, "call_sign", call_sign__iexact=rows[0]["call_sign"])
        if "dish_pattern" in values:
            values |= _dish(batch, values.pop("dish_pattern"))
        key = {"license": license, "name__iexact": rows[0]["site"], "revision_of": None}
        if any(dates.values()) and not Site.objects.filter(**key).exists():
            values["imported"] = True
        site = batch.upsert(Site, key, values).record
    if site and _load_antennas(batch, site, rows) and any(dates.values()):
        with batch.checking(rows[0]):
            if import_history(site, user=batch.user, **dates):
                batch.mark_changed(site)


def load(batch: Batch) -> None:
    by_site = defaultdict(list)
    for row in batch.table:
        by_site[row["call_sign"], row["site"].casefold()].append(row)
    for rows in by_site.values():
        _load_site(batch, rows)


def dump(rows: Any, user: Any) -> Iterator[dict[str, Any]]:
    sites = rows.real().select_related("license", "measured_dish").prefetch_related("antennas__catalog_pattern")
    sites = list(sites.order_by("license__call_sign", "name"))
    dates = history_dates_of(sites)
    for site in sites:
        own = {name: getattr(site, name) for name in (*SITE_FIELDS, "status")}
        own |= {"call_sign": site.license.call_sign, "site": site.name, **dates[site.pk]}
        own["satellites_deg_west"] = satellites_of(site.satellites_deg_west)
        own["dish_pattern"] = site.measured_dish.name if site.measured_dish else site.dish_pattern
        for antenna in site.antennas.all():
            pattern = antenna.catalog_pattern.name if antenna.catalog_pattern else antenna.pattern
            values = {name: getattr(antenna, name) for name in ANTENNA_FIELDS}
            yield {**own, **values, "antenna": antenna.name, "pattern": pattern}


SITES_KIND = Kind(
    name="sites",
    label="Sites",
    model=Site,
    zones=license_zones,
    columns=COLUMNS,
    load=load,
    dump=dump,
    export_only=("status",),
    help="One row per antenna. Notice and start dates load as history, marked as imported.",
)
