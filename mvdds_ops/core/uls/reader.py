"""What an MVDDS licensee needs from a ULS zip. Only the records that matter are held in memory."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import IO

from mvdds_ops.core.uls.archive import MAX_EXPANDED_MB, UlsArchive, UnusableRecord
from mvdds_ops.core.uls.authorizations import (
    MarketLicense,
    call_sign,
    is_active,
    is_in_force,
    is_mvdds,
    market_licenses,
)
from mvdds_ops.core.uls.links import LEFT_OUT, Link, Paths, Remarks, is_near
from mvdds_ops.rules.emissions import BAND
from mvdds_ops.zips import open_zip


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


def _links(archive: UlsArchive, band_mhz: tuple[float, float], remarks: Remarks) -> list[Link]:
    frequencies = archive.select("FR", wanted=lambda frequency: is_near(frequency, band_mhz))
    listed = archive.select("HD", {frequency.system_id for frequency in frequencies})
    known = {header.system_id for header in listed}
    headers = {header.system_id: header for header in listed if is_in_force(header) and not is_mvdds(header)}
    paths = Paths(archive, headers, remarks)
    links: dict[tuple, Link] = {}
    for frequency in frequencies:
        if frequency.system_id not in known:
            remarks.add(LEFT_OUT, frequency, "HD.dat has no record of its license.")
        elif header := headers.get(frequency.system_id):
            try:
                for link in paths.links(frequency, band_mhz):
                    # A path is listed once for each radio and modulation on it. The weakest needs the most protection.
                    key = link.call_sign, link.path_number, link.frequency_mhz
                    links[key] = min(links.get(key, link), link, key=_eirp_dbm)
            except UnusableRecord as error:
                remarks.add(LEFT_OUT, header, error)
    return list(links.values())


def _begin(archive: UlsArchive, watched: Collection[str]) -> UlsExtract:
    extract = UlsExtract()
    active: set[str] = set()
    for header in archive.entries("HD"):
        extract.license_count += 1
        if call_sign(header) in watched:
            (active if is_active(header) else extract.ended).add(call_sign(header))
    extract.ended -= active
    return extract


def read_mvdds_licenses(file: IO[bytes], name: str, *, watched: Collection[str] = ()) -> UlsExtract:
    with open_zip(file, name, MAX_EXPANDED_MB) as zipped:
        archive = UlsArchive(zipped, name)
        extract = _begin(archive, watched)
        headers = archive.select("HD", wanted=lambda header: is_mvdds(header) and is_in_force(header))
        extract.licenses = market_licenses(archive, {header.system_id: header for header in headers}, extract.notes)
    extract.notes.insert(0, f"Active MVDDS (DV) licenses: {len(headers):,} of the file's {extract.license_count:,}.")
    return extract


def read_links(
    file: IO[bytes], name: str, *, band_mhz: tuple[float, float] = BAND.value, watched: Collection[str] = ()
) -> UlsExtract:
    """The active point-to-point paths that touch the band."""
    with open_zip(file, name, MAX_EXPANDED_MB) as zipped:
        archive, remarks = UlsArchive(zipped, name), Remarks()
        extract = _begin(archive, watched)
        extract.links = _links(archive, band_mhz, remarks)
    extract.notes += remarks.notes()
    safety = sum(link.public_safety for link in extract.links)
    found = f"{len(extract.links):,}, of which {safety:,} are public safety"
    extract.notes.insert(0, f"Path frequencies from {band_mhz[0]:,g} to {band_mhz[1]:,g} MHz: {found}.")
    if not archive.has("FR"):
        extract.notes.append("The file has no frequencies, so it says nothing about point-to-point incumbents.")
    return extract
