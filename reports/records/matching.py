"""From the names in a file of service records to the rows that they mean."""

from collections.abc import Callable
from typing import Any

from licenses.models.licenses import License
from mvdds_ops.core.access import visible
from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.core.tables.table import Row
from mvdds_ops.errors import InputError
from reports.models.channels import Channel
from reports.queries.holdings import successors
from reports.wording import listed
from stations.models.sites import Site


def county_code(text: str) -> str:
    from mvdds_ops.atlas.county_names import find_county

    codes = sorted(find_county(text).codes)
    if len(codes) != 1:
        raise InputError(f"{quoted(text)} is now more than one county. Give one of {', '.join(codes)}.")
    return codes[0]


def _find_site(batch: Batch, license: License, family: dict[int, Any], name: str, index: int) -> int | None:
    sites = visible(Site.objects.real(), batch.user).filter(license__in=list(family), name__iexact=name)
    ranked = sorted(sites, key=lambda site: (site.license_id != license.pk, site.name != name, site.pk))
    if not ranked:
        cause = f"{license.call_sign} has no site {quoted(name)}. Add or import it first."
        batch.fault(Row(batch.table, index), "site", cause)
    return ranked[0].pk if ranked else None


def sites_of(batch: Batch, licenses: list[License]) -> list[Any]:
    """Each row's site. A site that a partition has moved is still found under its earlier call sign."""
    families = successors(set(licenses))
    found: dict[tuple[int, str], int | None] = {}
    site_ids = []
    for index, (license, name) in enumerate(zip(licenses, batch.table.values("site"), strict=True)):
        if (license.pk, name) not in found:
            found[license.pk, name] = _find_site(batch, license, families[license.pk], name, index)
        site_ids.append(found[license.pk, name])
    batch.stop_on_faults()
    return site_ids


def channel_names(batch: Batch, license_ids: list[int], local: list[bool] | None = None) -> list[str]:
    """Each row's channel as the license spells it. One that is not on record is added."""
    pairs = list(zip(license_ids, batch.table.values("channel"), strict=True))
    carrying = {pair for pair, flag in zip(pairs, local, strict=True) if flag} if local else set()
    channels = Channel.objects.filter(license__in=set(license_ids))
    known = list(channels.values_list("pk", flat=True))
    names = {pair: Channel.objects.name_on_record(*pair, pair in carrying) for pair in dict.fromkeys(pairs)}
    if added := list(channels.exclude(pk__in=known).select_related("license")):
        batch.note(f"Not on record before, and added with no frequencies: {listed(map(str, added))}.")
    return [names[pair] for pair in pairs]


def merge_repeats(
    batch: Batch, key: dict[str, list[Any]], column: str, items: list[Any], merge: Callable[[Any, Any], Any]
) -> list[Any]:
    """Give rows that start together one merged value, since overlapping periods are ordinary in these files."""
    first: dict[tuple, Any] = {}
    merged: dict[tuple, Any] = {}
    for identity, item in zip(zip(*key.values(), strict=True), items, strict=True):
        if (earlier := first.setdefault(identity, item)) != item:
            merged[identity] = merge(merged.get(identity, earlier), item)
    if not merged:
        return items
    heading = batch.table.heading(column)
    batch.note(f"Periods given more than once with different {heading}, and joined into one: {len(merged):,}.")
    return [merged.get(identity, item) for identity, item in zip(zip(*key.values(), strict=True), items, strict=True)]
