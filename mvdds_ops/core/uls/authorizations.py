"""Licenses and who holds them: the HD, EN and MK tables."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from mvdds_ops.core.uls.archive import Entry, UlsArchive, UnusableRecord

_MVDDS_SERVICE = "DV"
_PUBLIC_SAFETY_SERVICE = "MW"

_CALL_SIGN, _STATUS, _SERVICE, _GRANTED, _EXPIRES = 4, 5, 6, 7, 8
_ENTITY_TYPE, _ENTITY_NAME, _PERSON_NAME, _EMAIL, _STREET, _CITY, _STATE, _ZIP, _PO_BOX, _FRN = (
    5, 7, (8, 9, 10, 11), 14, 15, 16, 17, 18, 19, 22,
)  # fmt: skip
_MARKET_CODE, _MARKET_NAME = 5, 8
_LEASE = re.compile(r"L[0-9]{9}")


@dataclass(frozen=True)
class Holder:
    name: str
    frn: str
    address: str
    email: str


@dataclass(frozen=True)
class MarketLicense:
    """`granted_on` is the latest grant, which for a renewed license is the renewal."""

    call_sign: str
    holder: Holder
    market_code: str
    market_name: str
    granted_on: date
    expires_on: date | None


def call_sign(record: Entry) -> str:
    """Of an HD or FR record."""
    return record.fields[_CALL_SIGN].strip().upper()


def is_active(header: Entry) -> bool:
    return header.fields[_STATUS].strip() == "A"


def _service(header: Entry) -> str:
    return header.fields[_SERVICE].strip()


def is_public_safety(header: Entry) -> bool:
    return _service(header) == _PUBLIC_SAFETY_SERVICE


def is_in_force(header: Entry) -> bool:
    """Active, and not a lease of another license."""
    return is_active(header) and not _LEASE.fullmatch(call_sign(header))


def is_mvdds(header: Entry) -> bool:
    return _service(header) == _MVDDS_SERVICE


def holder_of(entity: Entry) -> Holder:
    zip_code = re.sub(r"^([0-9]{5})([0-9]{4})$", r"\1-\2", entity.text(_ZIP))
    box = entity.text(_PO_BOX)
    town = ", ".join(filter(None, [entity.text(_CITY), f"{entity.text(_STATE)} {zip_code}".strip()]))
    return Holder(
        name=entity.text(_ENTITY_NAME) or " ".join(filter(None, map(entity.text, _PERSON_NAME))),
        frn=entity.text(_FRN),
        address="\n".join(filter(None, [entity.text(_STREET), box and f"PO Box {box}", town])),
        email=entity.text(_EMAIL),
    )


def licensee_entries(archive: UlsArchive, system_ids: Collection[str]) -> dict[str, Entry]:
    """A license also lists its contacts and owners."""
    entries = archive.select("EN", system_ids)
    return {entry.system_id: entry for entry in entries if entry.fields[_ENTITY_TYPE].strip() == "L"}


def _market_license(header: Entry, entity: Entry | None, market: Entry | None) -> MarketLicense:
    granted_on = header.day(_GRANTED)
    if not (entity and market and granted_on and market.text(_MARKET_CODE)):
        raise UnusableRecord(f"{header.where}: The license has no licensee, market or grant date in this file.")
    names = market.text(_MARKET_CODE), market.text(_MARKET_NAME)
    return MarketLicense(call_sign(header), holder_of(entity), *names, granted_on, header.day(_EXPIRES))


def market_licenses(archive: UlsArchive, headers: dict[str, Entry], notes: list[str]) -> list[MarketLicense]:
    entities = licensee_entries(archive, headers)
    markets = {entry.system_id: entry for entry in archive.select("MK", headers)}
    found = []
    for system_id, header in headers.items():
        try:
            found.append(_market_license(header, entities.get(system_id), markets.get(system_id)))
        except UnusableRecord as error:
            notes.append(f"{call_sign(header)} was left out. {error}")
    return found
