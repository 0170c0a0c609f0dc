"""Other people's PDFs, merged into one of ours.

Each attached page is drawn onto a page kept free for it, so the contents, bookmarks and page numbers stay right.
"""

from io import BytesIO
from typing import Any

from pypdf import PageObject, PdfWriter
from reportlab.platypus import Flowable

from mvdds_ops.core.documents import Document
from mvdds_ops.core.pdf import Pdf
from mvdds_ops.errors import InputError
from reports.queries.attachments import place_page, read_pages


class _Place(Flowable):
    """Takes no room, and notes the page that it fell on."""

    page_number = 0

    def draw(self) -> None:
        self.page_number = self.canv.getPageNumber()


class PdfWithAttachments(Pdf):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._attached: list[tuple[_Place, PageObject]] = []

    def attach(self, document: Document, label: str) -> None:
        """Add a file's pages, or a notice that names it. Whatever follows must begin with a page break."""
        try:
            pages = read_pages(document)
        except InputError as error:
            self.callout("fail", "This attachment could not be included", str(error))
            return
        self.note(f"The copy follows, from {document.filename} (SHA-256 {document.sha256}).")
        for number, page in enumerate(pages, 1):
            self.page_break()
            self.note(f"{label}, page {number} of {len(pages)}")
            self.story.append(place := _Place())
            self._attached.append((place, page))

    def render(self) -> bytes:
        own = super().render()
        if not self._attached:
            return own
        writer = PdfWriter(clone_from=BytesIO(own))
        for place, page in self._attached:
            target = writer.pages[place.page_number - 1]
            place_page(page, target)
            target.compress_content_streams()
        writer.write(output := BytesIO())
        return output.getvalue()
