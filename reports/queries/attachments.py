"""Reading other people's PDFs, and whether they can be merged into one of ours."""

from io import BytesIO

from pypdf import PageObject, PdfReader, PdfWriter, Transformation

from mvdds_ops.core.documents import Document
from mvdds_ops.core.pdf.document import HEIGHT, MARGIN, WIDTH
from mvdds_ops.errors import InputError

MAX_PAGES = 500
CAPTION_HEIGHT = 34


def place_page(page: PageObject, onto: PageObject) -> None:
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
    place_page(page, scratch.add_blank_page(WIDTH, HEIGHT))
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
