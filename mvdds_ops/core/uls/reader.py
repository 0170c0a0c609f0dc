"""What an MVDDS licensee needs from a ULS zip. Only the records that matter are held in memory."""

from collections import defaultdict
from collections.abc import Collection, Iterator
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
    license_count: int = 0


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


def _active_headers(archive: UlsArchive, extract: UlsExtract, watched: Collection[str]) -> Iterator[Entry]:
    active: set[str] = set()
    for header in archive.entries("HD"):
        extract.license_count += 1
        is_active = authorizations.is_active(header)
        if (call_sign := authorizations.call_sign(header)) in watched:
            (active if is_active else extract.ended).add(call_sign)
        if is_active and not authorizations.is_lease(header):
            yield header
    extract.ended -= active


def read_mvdds_licenses(file: IO[bytes], name: str, *, watched: Collection[str] = ()) -> UlsExtract:
    extract = UlsExtract()
    with open_zip(file, name, MAX_EXPANDED_MB) as zipped:
        archive, headers = UlsArchive(zipped, name), {}
        for header in _active_headers(archive, extract, watched):
            if authorizations.service(header) == MVDDS_SERVICE:
                headers[header.system_id] = header
                _limit(headers, name)
        extract.licenses = authorizations.market_licenses(archive, headers, extract.notes)
    extract.notes.insert(0, f"Active MVDDS (DV) licenses: {len(headers):,} of the file's {extract.license_count:,}.")
    return extract


def read_links(
    file: IO[bytes], name: str, *, band_mhz: tuple[float, float] = BAND.value, watched: Collection[str] = ()
) -> UlsExtract:
    """The active point-to-point paths that touch the band."""
    extract = UlsExtract()
    with open_zip(file, name, MAX_EXPANDED_MB) as zipped:
        archive, frequencies = UlsArchive(zipped, name), []
        for frequency in frequencies_near(archive, band_mhz):
            frequencies.append(frequency)
            _limit(frequencies, name)
        near_band = {frequency.system_id for frequency in frequencies}
        headers = {
            header.system_id: header
            for header in _active_headers(archive, extract, watched)
            if header.system_id in near_band and authorizations.service(header) != MVDDS_SERVICE
        }
        extract.links = _links(archive, headers, frequencies, band_mhz, extract.notes)
    safety = sum(link.public_safety for link in extract.links)
    found = f"{len(extract.links):,}, of which {safety:,} are public safety"
    extract.notes.insert(0, f"Path frequencies from {band_mhz[0]:,g} to {band_mhz[1]:,g} MHz: {found}.")
    if not archive.has("FR"):
        extract.notes.append("The file has no frequencies, so it says nothing about point-to-point incumbents.")
    return extract
