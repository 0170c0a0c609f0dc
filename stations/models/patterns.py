"""The antenna catalog: vendors' measured patterns, shared by all licensees."""

import hashlib
import json
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.errors import InputError
from mvdds_ops.radio.dishes import MeasuredDish
from mvdds_ops.radio.pattern_files import PatternFile, parse_pattern
from mvdds_ops.radio.pattern_files.reader import MAX_PATTERN_MB
from mvdds_ops.radio.transmit import TwoCut

BUILT_IN_NAMES = ("sector", "omni", "isotropic")


def _upload(document: Any) -> tuple[bytes, str]:
    document.open()
    content = document.read(MAX_PATTERN_MB * 2**20 + 1)
    document.seek(0)
    return content, document.filename


class AntennaPattern(Record):
    """A vendor's pattern file, and the two cuts that were read from it."""

    licensee_path = None
    limited_users_may = ("add",)

    name = models.CharField(
        max_length=200, unique=True, blank=True, help_text="Leave it empty to use the name in the file."
    )
    manufacturer = models.CharField(max_length=200, blank=True)
    file = DocumentField(
        "pattern file",
        max_mb=MAX_PATTERN_MB,
        help_text="MSI or Planet (.msi, .pln), NSMA (.adf), SPLAT! (.az) or Radio Mobile (.ant).",
    )
    elevation_file = DocumentField(
        max_mb=MAX_PATTERN_MB, blank=True, help_text="For SPLAT! only: the .el file that goes with the .az file."
    )
    file_format = models.CharField("format", max_length=20, editable=False)
    gain_dbi = models.FloatField("peak gain (dBi)", null=True, editable=False)
    frequency_mhz = models.FloatField("measured at (MHz)", null=True, editable=False)
    cuts = models.JSONField(default=dict, editable=False)
    sha256 = models.CharField("SHA-256 of the cuts", max_length=64, editable=False)
    notes = models.TextField("how the file was read", blank=True, editable=False)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.cuts:
            self._read_files()
        super().save(*args, **kwargs)

    def clean(self) -> None:
        new_files = [document for document in (self.file, self.elevation_file) if document and not document._committed]
        if not self._state.adding:
            if new_files:
                raise ValidationError("Sites were studied with these cuts. Add a new pattern for another file.")
            if not self.name:
                raise ValidationError({"name": "Give the pattern a name."})
        elif self.file:
            try:
                self._read_files()
            except InputError as error:
                raise ValidationError({"file": str(error)}) from None
        if self.name.lower() in BUILT_IN_NAMES:
            raise ValidationError({"name": "This is the name of a built-in pattern. Choose another."})
        if self.name and AntennaPattern.objects.filter(name__iexact=self.name).exclude(pk=self.pk).exists():
            raise ValidationError({"name": f"The catalog already has {self.name}. Give this one another name."})

    def _read_files(self) -> None:
        self.take(parse_pattern(*_upload(self.file), _upload(self.elevation_file) if self.elevation_file else None))

    def take(self, read: PatternFile) -> None:
        self.name = self.name or read.name
        self.manufacturer = self.manufacturer or read.manufacturer
        self.file_format, self.gain_dbi, self.frequency_mhz = read.format, read.gain_dbi, read.frequency_mhz
        self.cuts = {key: value for key, value in read.pattern.as_json().items() if isinstance(value, list)}
        self.sha256 = hashlib.sha256(json.dumps(self.cuts, sort_keys=True).encode()).hexdigest()
        self.notes = "\n".join(read.notes)

    def pattern(self) -> TwoCut:
        return TwoCut(self.name, **{key: tuple(values) for key, values in self.cuts.items()})

    def as_dish(self) -> MeasuredDish:
        return MeasuredDish.from_two_cut(self.pattern())
