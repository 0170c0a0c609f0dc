from io import BytesIO

import pytest
from pypdf import PdfReader

from mvdds_ops.core.pdf import Pdf


@pytest.mark.parametrize("typed", ["AT&T", "<jo@example.com>", "<img src=x>", "Nguyễn", "Łukasz", "&amp;"])
def test_text_is_printed_as_typed_everywhere(typed, pdf_text):
    pdf = Pdf("Title", footer="Footer")
    pdf.contents()
    pdf.heading(typed)
    pdf.text(typed)
    pdf.bullets([typed])
    pdf.callout("fail", typed)
    pdf.facts([("Name", typed)])
    pdf.table(["Name"], [[typed]])
    assert pdf_text(pdf.render()).count(typed) == 7


def test_a_character_the_font_lacks_is_named_not_boxed(pdf_text):
    pdf = Pdf("Title")
    pdf.text("王 \U00013000")
    assert "王 [U+13000]" in pdf_text(pdf.render())


def test_a_long_table_loses_no_row_and_a_cell_may_outgrow_a_page(pdf_text):
    pdf = Pdf("Title")
    pdf.table(["Row"], [[f"r{n}r"] for n in range(900)] + [["line\n" * 200]])
    text = pdf_text(pdf.render())
    assert [n for n in range(900) if f"r{n}r" not in text] == []
    assert text.count("line") == 200


def test_headings_become_bookmarks_and_the_bytes_repeat():
    def build():
        pdf = Pdf("Title")
        pdf.heading("First")
        pdf.page_break()
        pdf.heading("Second")
        return pdf.render()

    reader = PdfReader(BytesIO(build()))
    assert [(item.title, reader.get_destination_page_number(item)) for item in reader.outline] == [
        ("First", 0),
        ("Second", 1),
    ]
    assert build() == build()


def test_a_name_in_chinese_is_printed_in_the_footer_too(pdf_text):
    assert pdf_text(Pdf("王小明 <b>").render()).count("王小明 <b>") == 2
