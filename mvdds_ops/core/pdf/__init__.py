"""The PDF kit. Everything passed to it is plain text and is printed as typed."""

from mvdds_ops.core.pdf.document import Pdf

__all__ = ["Pdf"]
