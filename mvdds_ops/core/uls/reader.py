"""What an MVDDS licensee needs from a ULS zip. Only the records that matter are held in memory."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import IO

from mvdds_ops.core.tables.zips import open_zip
from mvdds_ops.core.uls import authorizations
from mvdds_ops.core.uls.archive import MAX_EXPANDED_MB, Entry, UlsArchive, UnusableRecord
from mvdds_ops.core.uls.authorizations import MVDDS_SERVICE, MarketLicense
from mvdds_ops.core.uls.links import Link, Paths, Remarks, frequencies_near
from mvdds_ops.rules.emissions import BAND

_LEFT_OUT = "A frequency was left out"


@dataclass
class UlsExtract:
    """`ended` holds those of the watched call signs that the file shows as no longer active."""

    licenses: list[MarketLicense] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    ended: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    license_count: int = 0


def _eirp_dbm(link: Link) -> float:
    return math.inf if link.transmitter_eirp_dbm is None else link.transmitter_eirp_dbm


def _links(
    archive: UlsArchive,
    headers: dict[str, Entry],
    frequencies: list[Entry],
    band: tuple[float, float],
    remarks: Remarks,
) -> list[Link]:
    paths = Paths(archive, headers, remarks)
    links: dict[tuple, Link] = {}
    for frequency in frequencies:
        if header := headers.get(frequency.system_id):
            try:
                for link in paths.links(frequency, band):
                    # A path is listed once for each radio and modulation on it. The weakest needs the most protection.
                    key = link.call_sign, link.path_number, link.frequency_mhz
                    links[key] = min(links.get(key, link), link, key=_eirp_dbm)
            except UnusableRecord as error:
                remarks.add(_LEFT_OUT, header, error)
    return list(links.values())


def _headers(archive: UlsArchive, extract: UlsExtract, watched: Collection[str]) -> Iterator[tuple[Entry, bool]]:
    """Each license, and whether it is in force and not a lease."""
    active: set[str] = set()
    for header in archive.entries("HD"):
        extract.license_count += 1
        is_active = authorizations.is_active(header)
        if (call_sign := authorizations.call_sign(header)) in watched:
            (active if is_active else extract.ended).add(call_sign)
        yield header, is_active and not authorizations.is_lease(header)
    extract.ended -= active


def read_mvdds_licenses(file: IO[bytes], name: str, *, watched: Collection[str] = ()) -> UlsExtract:
    extract = UlsExtract()
    with open_zip(file, name, MAX_EXPANDED_MB) as zipped:
        archive, headers = UlsArchive(zipped, name), {}
        for header, counts in _headers(archive, extract, watched):
            if counts and authorizations.service(header) == MVDDS_SERVICE:
                headers[header.system_id] = header
                archive.check_kept(len(headers))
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
            archive.check_kept(len(frequencies))
        unlisted, headers, remarks = {frequency.system_id: frequency for frequency in frequencies}, {}, Remarks()
        near_band = set(unlisted)
        for header, counts in _headers(archive, extract, watched):
            unlisted.pop(header.system_id, None)
            if counts and header.system_id in near_band and authorizations.service(header) != MVDDS_SERVICE:
                headers[header.system_id] = header
        for frequency in unlisted.values():
            remarks.add(_LEFT_OUT, frequency, "HD.dat has no record of its license.")
        extract.links = _links(archive, headers, frequencies, band_mhz, remarks)
    extract.notes += remarks.notes()
    safety = sum(link.public_safety for link in extract.links)
    found = f"{len(extract.links):,}, of which {safety:,} are public safety"
    extract.notes.insert(0, f"Path frequencies from {band_mhz[0]:,g} to {band_mhz[1]:,g} MHz: {found}.")
    if not archive.has("FR"):
        extract.notes.append("The file has no frequencies, so it says nothing about point-to-point incumbents.")
    return extract
