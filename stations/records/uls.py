"""Point-to-point incumbents from the FCC's Universal Licensing System."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from mvdds_ops.core.records.batch import Batch
from mvdds_ops.core.records.kinds import Kind, OptionsForm
from mvdds_ops.core.tables.sheet import Source
from mvdds_ops.core.uls.links import Link
from mvdds_ops.core.uls.reader import UlsExtract, read_links
from mvdds_ops.rules.emissions import BAND
from stations.models.incumbents import Incumbent
from stations.records.incumbents import note_if_partial

KEY = ("call_sign", "path_number", "frequency_mhz")


class UlsBandOptions(OptionsForm):
    from_mhz = forms.FloatField(label="Lowest frequency (MHz)", required=False, min_value=1, initial=int(BAND.value[0]))
    to_mhz = forms.FloatField(label="Highest frequency (MHz)", required=False, min_value=1, initial=int(BAND.value[1]))

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        band_mhz = given.get("from_mhz") or BAND.value[0], given.get("to_mhz") or BAND.value[1]
        if band_mhz[0] >= band_mhz[1]:
            self.add_error("to_mhz", "The highest frequency must be above the lowest.")
        return {**given, "band_mhz": band_mhz}


def read(source: Source, options: dict[str, Any]) -> UlsExtract:
    stored = set(Incumbent.objects.values_list("call_sign", flat=True))
    return read_links(source.file, source.name, band_mhz=options["band_mhz"], watched=stored)


def _plausible(batch: Batch, link: Link) -> dict[str, Any]:
    """Without the figures that are missing or out of range. An incumbent must not be lost over one of them."""
    values = {
        name: value for name, value in asdict(link).items() if value is not None and name not in (*KEY, "stand_in")
    }
    for name in list(values):
        field: Any = Incumbent._meta.get_field(name)
        try:
            field.run_validators(values[name])
        except ValidationError:
            batch.note(f"{link.call_sign}: the {field.verbose_name} of {values.pop(name)} was left out as unlikely.")
    return values


def load(batch: Batch) -> None:
    extract: UlsExtract = batch.content
    if extract.links:
        note_if_partial(batch)
    for link in extract.links:
        key = {name: getattr(link, name) for name in KEY}
        # A stand-in never undoes what staff have entered since.
        is_kept = link.stand_in and Incumbent.objects.filter(**key).exists()
        try:
            batch.upsert(Incumbent, key, {} if is_kept else _plausible(batch, link))
        except ValidationError as error:
            batch.note(f"{link.call_sign} path {link.path_number} was left out. {' '.join(error.messages)}")
    if extract.ended:
        ended = ", ".join(sorted(extract.ended))
        batch.note(f"No longer active in the FCC's file, and still protected until you delete them: {ended}.")


ULS_INCUMBENTS_KIND = Kind(
    name="uls_incumbents",
    label="Incumbents from the FCC",
    model=Incumbent,
    read=read,
    load=load,
    form=UlsBandOptions,
    help="A public-access zip of microwave licenses from the FCC's Universal Licensing System (ULS). "
    "It adds each active point-to-point path in the band, with its public-safety status.",
)
