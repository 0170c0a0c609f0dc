"""Licensees and MVDDS licenses from the FCC's Universal Licensing System. What staff entered is never overwritten."""

import re
from contextlib import suppress
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from licenses.models.licensees import Licensee, standard_frn
from licenses.models.licenses import License, standard_market_code
from mvdds_ops.core.access import visible
from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.records.kinds import Kind, OptionsForm
from mvdds_ops.core.tables.sheet import Source
from mvdds_ops.core.uls.authorizations import Holder, MarketLicense
from mvdds_ops.core.uls.reader import UlsExtract, read_mvdds_licenses
from mvdds_ops.errors import Refused


class UlsLicenseOptions(OptionsForm):
    only = forms.CharField(
        label="Only these registration numbers or call signs",
        required=False,
        help_text="FCC registration numbers (FRNs) or call signs, with spaces between. Empty: every MVDDS license.",
    )

    def clean_only(self) -> list[str]:
        return [standard_frn(word) for word in re.split(r"[\s,;]+", self.cleaned_data["only"].upper()) if word]


def read(source: Source, options: dict[str, Any]) -> UlsExtract:
    stored = set(License.objects.values_list("call_sign", flat=True))
    extract = read_mvdds_licenses(source.file, source.name, watched=stored)
    if only := set(options["only"]):
        extract.licenses = [found for found in extract.licenses if only & {found.call_sign, found.holder.frn}]
        matched = {name for found in extract.licenses for name in (found.call_sign, found.holder.frn)}
        if unmatched := sorted(only - matched):
            extract.notes.append(f"The file has no active MVDDS license for {', '.join(unmatched)}.")
    return extract


def _stored_licensee(holder: Holder) -> Licensee | None:
    by_number = Licensee.objects.filter(frn=holder.frn).first() if holder.frn else None
    return by_number or Licensee.objects.filter(name__iexact=holder.name).first()


def _licensee(batch: Batch, holder: Holder) -> Licensee:
    stored = _stored_licensee(holder)
    values = {"frn": holder.frn, "address": holder.address}
    with suppress(ValidationError):
        validate_email(holder.email)
        values["email"] = holder.email
    blanks = {name: value for name, value in values.items() if not getattr(stored, name, "")}
    return batch.upsert(Licensee, {"name": stored.name if stored else holder.name}, blanks).record


def _compare(batch: Batch, stored: License, found: MarketLicense) -> None:
    differences = []
    if _stored_licensee(found.holder) != stored.licensee:
        differences.append(f"the licensee {found.holder.name}")
    if standard_market_code(found.market_code) != stored.market_code:
        differences.append(f"the market {found.market_code}")
    if found.expires_on and found.expires_on != stored.expires_on:
        differences.append(f"an expiration on {found.expires_on}")
    if differences:
        batch.note(f"{stored.call_sign} was kept as it is, though the FCC's file shows {' and '.join(differences)}.")


def _store(batch: Batch, found: MarketLicense) -> bool:
    """Whether the license is new."""
    key = {"call_sign": found.call_sign}
    if stored := License.objects.filter(**key).first():
        batch.upsert(License, key, {"market_name": stored.market_name or found.market_name})
        _compare(batch, stored, found)
        return False
    values = {name: getattr(found, name) for name in ("market_code", "market_name", "granted_on", "expires_on")}
    return batch.upsert(License, key, {"licensee": _licensee(batch, found.holder), **values}).created


def load(batch: Batch) -> None:
    extract: UlsExtract = batch.content
    any_new = False
    for found in extract.licenses:
        try:
            with transaction.atomic():
                any_new |= _store(batch, found)
        except (ValidationError, Refused) as error:
            cause = " ".join(error.messages) if isinstance(error, ValidationError) else error
            batch.fault(None, "", f"{found.call_sign}: {cause} Name the licenses that you want, to leave this one out.")
    if any_new:
        batch.note(
            "The FCC's file has no counties or time zone, and its grant date is the latest renewal. Open each new "
            "license to pick its counties and time zone, and to correct a renewed license's initial grant date."
        )
    for stored in visible(License.objects.filter(call_sign__in=extract.ended), batch.user):
        batch.note(f"The FCC's file shows {stored.call_sign} as no longer active. It was kept as it is.")


ULS_LICENSES_KIND = Kind(
    name="uls_licenses",
    label="Licenses from the FCC",
    model=License,
    read=read,
    load=load,
    form=UlsLicenseOptions,
    help="A public-access zip of market-based licenses from the FCC's Universal Licensing System (ULS). "
    "It adds the active MVDDS licenses and their licensees.",
)
