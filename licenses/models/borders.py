from django.core.exceptions import ValidationError
from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.errors import InputError


class BorderFile(Record):
    """An official border line, which studies use in place of the built-in one. The newest for a country counts."""

    licensee_path = None

    document = DocumentField(
        "file",
        max_mb=30,
        help_text="KML, KMZ or a zipped shapefile: the FCC's line for Canada, or the International Boundary and "
        "Water Commission's for Mexico.",
    )
    countries = models.CharField("border with", max_length=40, editable=False)

    class Meta:
        ordering = ["pk"]
        verbose_name = "official border line"

    def __str__(self) -> str:
        return self.document.filename

    def clean(self) -> None:
        from mvdds_ops.atlas.border_files import MAX_BYTES
        from mvdds_ops.atlas.borders import official_lines

        if self.document and not self.document._committed:
            try:
                lines, _ = official_lines(self.document.filename, self.document.read(MAX_BYTES + 1))
            except InputError as error:
                raise ValidationError({"document": str(error)}) from None
            self.document.seek(0)
            self.countries = " and ".join(sorted({line.country for line in lines}))
