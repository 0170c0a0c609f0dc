"""A PDF built from top to bottom."""

from collections.abc import Collection, Iterable, Sequence
from io import BytesIO
from itertools import zip_longest
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import LETTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus.tableofcontents import TableOfContents

from mvdds_ops import __version__
from mvdds_ops.core.pdf import style
from mvdds_ops.core.pdf.style import paragraph, printable

# ASCII85 makes a file larger, and is slow without reportlab's optional C module.
rl_config.useA85 = 0

MARGIN = 54
WIDTH, HEIGHT = LETTER[0] - 2 * MARGIN, LETTER[1] - 2 * MARGIN
# reportlab lays out the rest of a table again at each page break, so long tables go in pieces.
CELL_PADDING = 4
ROWS_PER_PIECE = 400
PAGE_OF = {"en": "Page {} of", "es": "Página {} de"}


def _one_line(text: str) -> str:
    return str(text).replace("\n", " ")


def _short_rows(row: Sequence[object], rooms: Sequence[float]) -> Iterable[Sequence[object]]:
    """A row, continued on more rows where its text is long."""
    return zip_longest(*map(style.pieces, row, rooms), fillvalue="")


class _Template(platypus.BaseDocTemplate):
    def afterFlowable(self, flowable: Any) -> None:
        if entry := getattr(flowable, "outline_entry", None):
            level, text, key = entry
            self.canv.bookmarkHorizontalAbsolute(key, self.frame._y + 30)
            self.canv.addOutlineEntry(text, key, level)
            self.notify("TOCEntry", (level, escape(text), self.page, key))


def _canvas_with_footer(footer: str, stamp: str, language: str) -> type[Canvas]:
    footer = footer[:200]
    while stringWidth(printable(footer), style.REGULAR, 7) > WIDTH - 150:
        footer = footer[:-2] + "…"
    line = paragraph(footer, style.FOOTER)
    line.wrap(WIDTH, MARGIN)

    class FooterCanvas(Canvas):
        """Each page points to one form with the page count, which is filled in last."""

        def showPage(self) -> None:
            line.drawOn(self, MARGIN, 32)
            self.setFont(style.REGULAR, 7)
            self.setFillColor(style.MUTED)
            page_of = PAGE_OF[language].format(self.getPageNumber())
            self.drawRightString(MARGIN + WIDTH - 16, 32, f"MVDDS Ops {__version__} · {page_of}")
            self.doForm("page-count")
            self.setFont(style.BOLD, 8)
            self.drawRightString(MARGIN + WIDTH, LETTER[1] - 36, stamp)
            super().showPage()

        def save(self) -> None:
            count = self.getPageNumber() - 1
            self.beginForm("page-count")
            self.setFont(style.REGULAR, 7)
            self.setFillColor(style.MUTED)
            self.drawString(MARGIN + WIDTH - 13.5, 32, str(count))
            self.endForm()
            super().save()

    return FooterCanvas


class Pdf:
    """`footer` and `stamp` (such as "DRAFT") repeat on every page. The same content gives the same bytes."""

    def __init__(
        self,
        title: str,
        subtitle: str = "",
        *,
        footer: str = "",
        stamp: str = "",
        author: str = "",
        language: str = "en",
    ) -> None:
        self.title, self.author, self.language = title, author, language
        self.footer, self.stamp = " ".join(str(footer or title).split()), printable(stamp)
        self.story: list[Any] = [paragraph(_one_line(title), style.TITLE), paragraph(subtitle, style.SUBTITLE)]
        self._has_top_heading = False

    def heading(self, text: str, level: int = 1) -> None:
        """Level 1 or 2. It becomes a bookmark and a line of the contents."""
        self._has_top_heading |= level == 1
        flowable = paragraph(_one_line(text), style.HEADINGS[level - 1])
        flowable.outline_entry = (
            level - 1 if self._has_top_heading else 0,
            printable(text),
            f"h{len(self.story)}",
        )
        self.story += [platypus.CondPageBreak(90), flowable]

    def text(self, text: object) -> None:
        self.story += map(paragraph, style.pieces(text, WIDTH))

    def note(self, text: object) -> None:
        self.story += [paragraph(piece, style.SMALL) for piece in style.pieces(text, WIDTH)]

    def bullets(self, items: Iterable[object]) -> None:
        self.story += [
            paragraph(piece, style.BULLET, None if at else "•")
            for item in items
            for at, piece in enumerate(style.pieces(item, WIDTH))
        ]

    def callout(self, tone: str, headline: str, text: str = "") -> None:
        """A box for a verdict or warning. `tone` is pass, fail, attention, incomplete or neutral."""
        ink, fill = style.TONES[tone]
        lines = [
            paragraph(
                _one_line(headline), ParagraphStyle("callout", style.TITLE, fontSize=11, leading=15, textColor=ink)
            )
        ]
        first, *rest = style.pieces(text, WIDTH)
        lines += [paragraph(first)] if text else []
        commands = [
            ("BACKGROUND", (0, 0), (-1, -1), fill),
            ("LINEBEFORE", (0, 0), (0, -1), 3, ink),
            ("LEFTPADDING", (0, 0), (-1, -1), 10),
            ("TOPPADDING", (0, 0), (-1, -1), 7),
            ("BOTTOMPADDING", (0, 0), (-1, -1), 7),
        ]
        self.story.append(
            platypus.Table(
                [[lines], *([paragraph(piece)] for piece in rest)],
                [WIDTH],
                style=commands,
                splitInRow=1,
                spaceBefore=4,
                spaceAfter=10,
            )
        )

    def facts(self, pairs: Iterable[tuple[str, object]]) -> None:
        """Labels beside their values."""
        parts = (part for pair in pairs for part in _short_rows(pair, [0.3 * WIDTH, 0.7 * WIDTH]))
        rows = [[paragraph(label, style.HEAD), paragraph(value, style.CELL)] for label, value in parts]
        if rows:
            self._add_table(rows, [3, 7], has_header=False)

    def table(
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        *,
        widths: Sequence[float] | None = None,
        right: Collection[int] = (),
        empty: str = "None.",
    ) -> None:
        """`widths` are relative, and `right` lists the columns of numbers. With no rows it prints `empty`."""
        widths = widths or [1] * len(header)
        rooms = [WIDTH * width / sum(widths) - 2 * CELL_PADDING for width in widths]
        body = [
            [style.cell(text, rooms[i], right=i in right) for i, text in enumerate(part)]
            for row in rows
            for part in _short_rows(row, rooms)
        ]
        if not body:
            self.text(empty)
        for start in range(0, len(body), ROWS_PER_PIECE):
            head = [paragraph(name, style.HEAD_RIGHT if i in right else style.HEAD) for i, name in enumerate(header)]
            self._add_table([head, *body[start : start + ROWS_PER_PIECE]], widths, has_header=True, right=right)

    def _add_table(
        self, rows: list[list[Any]], widths: Sequence[float], *, has_header: bool, right: Collection[int] = ()
    ) -> None:
        commands: list[tuple[Any, ...]] = [
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, style.RULE),
            ("LEFTPADDING", (0, 0), (-1, -1), CELL_PADDING),
            ("RIGHTPADDING", (0, 0), (-1, -1), CELL_PADDING),
            ("FONT", (0, 0), (-1, -1), style.CELL.fontName, style.CELL.fontSize, style.CELL.leading),
            ("TEXTCOLOR", (0, 0), (-1, -1), style.CELL.textColor),
            *(("ALIGN", (column, 0), (column, -1), "RIGHT") for column in right),
        ]
        if has_header:
            commands.append(("BACKGROUND", (0, 0), (-1, 0), style.SHADE))
        columns = [WIDTH * width / sum(widths) for width in widths]
        self.story.append(
            platypus.LongTable(rows, columns, style=commands, repeatRows=int(has_header), splitInRow=60, spaceAfter=10)
        )

    def image(self, content: bytes, caption: str = "", *, width: float = 1.0) -> None:
        """A PNG or JPEG at `width` times the text's width, made smaller if it would not fit a page."""
        pixels_wide, pixels_high = ImageReader(BytesIO(content)).getSize()
        scale = min(WIDTH * width / pixels_wide, (HEIGHT - 90) / pixels_high)
        picture = platypus.Image(BytesIO(content), pixels_wide * scale, pixels_high * scale)
        block = [picture, platypus.Spacer(0, 4), paragraph(caption, style.SMALL)]
        # A heading directly above moves to the next page with its picture.
        if hasattr(self.story[-1], "outline_entry"):
            self.story[-2] = platypus.CondPageBreak(pixels_high * scale + 75)
        self.story.append(platypus.KeepTogether(block))

    def signature(self, statement: str = "", lines: Sequence[str] = ("Signature", "Name and title", "Date")) -> None:
        rules = [("LINEBELOW", (1, 0), (1, -1), 0.6, style.INK), ("LEFTPADDING", (0, 0), (-1, -1), 0)]
        rows = [[paragraph(line, style.CELL), ""] for line in lines]
        table = platypus.Table(rows, [110, 260], [28] * len(rows), style=rules, hAlign="LEFT", spaceAfter=12)
        self.story.append(platypus.KeepTogether([paragraph(statement), table]))

    def contents(self) -> None:
        levels = [ParagraphStyle(f"toc{level}", style.BODY, leftIndent=14 * level, spaceAfter=0) for level in (0, 1)]
        self.story += [
            paragraph("Contents", style.HEADINGS[0]),
            TableOfContents(levelStyles=levels, dotsMinLevel=0),
        ]

    def page_break(self) -> None:
        self.story.append(platypus.PageBreak())

    def render(self) -> bytes:
        output = BytesIO()
        frame = platypus.Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
        template = _Template(
            output,
            pagesize=LETTER,
            pageTemplates=[platypus.PageTemplate(frames=[frame])],
            title=self.title,
            author=self.author,
            creator=f"MVDDS Ops {__version__}",
            lang=f"{self.language}-US",
            invariant=True,
            initialFontName=style.REGULAR,
        )
        template.multiBuild(list(self.story), canvasmaker=_canvas_with_footer(self.footer, self.stamp, self.language))
        return output.getvalue()
