"""What an MVDDS licensee needs from a ULS zip. Only the records that matter are held in memory."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import IO

from mvdds_ops.core.tables.limits import open_zip
from mvdds_ops.core.uls import authorizations
from mvdds_ops.core.uls.archive import MAX_EXPANDED_MB, MAX_KEPT_RECORDS, Entry, UlsArchive, UnusableRecord
from mvdds_ops.core.uls.authorizations import MVDDS_SERVICE, MarketLicense
from mvdds_ops.core.uls.links import Link, Paths, frequencies_near
from mvdds_ops.errors import InputError
from mvdds_ops.rules.emissions import BAND


@dataclass
class UlsExtract:
    """`ended` holds those of the watched call signs that the file shows as no longer active."""

    licenses: list[MarketLicense] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    ended: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def _limit(kept: Collection, name: str) -> None:
    if len(kept) > MAX_KEPT_RECORDS:
        raise InputError(f"{name}: more than the limit of {MAX_KEPT_RECORDS:,} records match. Narrow the band.")


def _links(
    archive: UlsArchive,
    headers: dict[str, Entry],
    frequencies: list[Entry],
    band: tuple[float, float],
    notes: list[str],
) -> list[Link]:
    paths = Paths(archive, headers)
    links: dict[tuple, Link] = {}
    left_out: dict[str, set[str]] = defaultdict(set)
    for frequency in frequencies:
        if header := headers.get(frequency.system_id):
            try:
                for link in paths.links(frequency, band):
                    # A path is listed once for each radio and modulation on it.
                    links.setdefault((link.call_sign, link.path_number, link.frequency_mhz), link)
            except UnusableRecord as error:
                left_out[str(error)].add(authorizations.call_sign(header))
    for cause, call_signs in left_out.items():
        listed = ", ".join(sorted(call_signs)[:30]) + (f" and {len(call_signs) - 30} more" * (len(call_signs) > 30))
        notes.append(f"A frequency in the band was left out for {listed}. {cause}")
    return list(links.values())


def read_uls(
    file: IO[bytes], name: str, *, band_mhz: tuple[float, float] = BAND.value, watched: Collection[str] = ()
) -> UlsExtract:
    """The active MVDDS licenses, and the active point-to-point paths that touch the band."""
    extract = UlsExtract()
    with open_zip(file, name, MAX_EXPANDED_MB) as zipped:
        archive = UlsArchive(zipped, name)
        frequencies = []
        for frequency in frequencies_near(archive, band_mhz):
            frequencies.append(frequency)
            _limit(frequencies, name)
        near_band = {frequency.system_id for frequency in frequencies}
        ours, theirs, active, count = {}, {}, set(), 0
        for header in archive.entries("HD"):
            count += 1
            if (call_sign := authorizations.call_sign(header)) in watched:
                (active if authorizations.is_active(header) else extract.ended).add(call_sign)
            if not authorizations.is_active(header) or authorizations.is_lease(header):
                continue
            if authorizations.service(header) == MVDDS_SERVICE:
                ours[header.system_id] = header
                _limit(ours, name)
            elif header.system_id in near_band:
                theirs[header.system_id] = header
        extract.ended -= active
        extract.licenses = authorizations.market_licenses(archive, ours, extract.notes)
        extract.links = _links(archive, theirs, frequencies, band_mhz, extract.notes)
    extract.notes.insert(
        0,
        f"The file has {count:,} licenses. Active MVDDS (DV) licenses: {len(extract.licenses):,}. "
        f"Path frequencies between {band_mhz[0]:,g} and {band_mhz[1]:,g} MHz: {len(extract.links):,}.",
    )
    if not archive.has("FR"):
        extract.notes.append("The file has no frequencies, so it says nothing about point-to-point incumbents.")
    return extract
