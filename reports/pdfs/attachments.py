"""Other people's PDFs, merged into one of ours.

Each attached page is drawn onto a page kept free for it, so the contents, bookmarks and page numbers stay right.
"""

from io import BytesIO
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter, Transformation
from reportlab.platypus import Flowable

from mvdds_ops.core.documents import Document
from mvdds_ops.core.pdf import Pdf
from mvdds_ops.core.pdf.document import HEIGHT, MARGIN, WIDTH
from mvdds_ops.errors import InputError

MAX_PAGES = 500
CAPTION_HEIGHT = 34


def _place(page: PageObject, onto: PageObject) -> None:
    box = page.cropbox
    turned = Transformation().translate(-(box.left + box.right) / 2, -(box.bottom + box.top) / 2).rotate(-page.rotation)
    width, height = (box.height, box.width) if page.rotation % 180 else (box.width, box.height)
    scale = min(WIDTH / abs(width), (HEIGHT - CAPTION_HEIGHT) / abs(height))
    center = MARGIN + WIDTH / 2, MARGIN + (HEIGHT - CAPTION_HEIGHT) / 2
    onto.merge_transformed_page(page, turned.scale(scale).translate(*center))


def _check(page: PageObject) -> None:
    """Try what merging will do, and drop links and scripts, which have no place in a filing."""
    for annotation in page.annotations or []:
        for key in ("/A", "/AA", "/Dest"):
            annotation.get_object().pop(key, None)
    # pypdf reads a stream that it cannot inflate as empty, which would print as a blank page.
    contents = page.get("/Contents")
    streams = contents.get_object() if contents is not None else []
    for stream in (item.get_object() for item in (streams if isinstance(streams, list) else [streams])):
        if not stream.get_data() and len(stream._data) > 20:
            raise ValueError("unreadable content")
    scratch = PdfWriter()
    _place(page, scratch.add_blank_page(WIDTH, HEIGHT))
    scratch.write(BytesIO())


def read_pages(document: Document) -> list[PageObject]:
    """The pages of an attachment. InputError names the file and says why there are none."""
    try:
        content = document.read_bytes()
    except OSError:
        raise InputError(f"{document.filename} is missing from the file storage.") from None
    try:
        reader = PdfReader(BytesIO(content))
        if reader.is_encrypted and not reader.decrypt(""):
            raise InputError(f"{document.filename} is encrypted. Attach a copy that opens without a password.")
        if not 0 < len(reader.pages) <= MAX_PAGES:
            raise InputError(f"{document.filename} has {len(reader.pages)} pages. It needs 1 to {MAX_PAGES}.")
        for page in reader.pages:
            _check(page)
    except InputError:
        raise
    except Exception:  # pypdf reports a malformed file with almost any built-in exception
        raise InputError(f"{document.filename} is damaged or is not a PDF. Attach a readable copy.") from None
    return list(reader.pages)


def attachment_fault(document: Document) -> str:
    """Why an attachment cannot be merged, or nothing."""
    try:
        read_pages(document)
    except InputError as error:
        return str(error)
    return ""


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
            _place(page, target)
            target.compress_content_streams()
        writer.write(output := BytesIO())
        return output.getvalue()
