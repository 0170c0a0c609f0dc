import gettext
import re
from ast import literal_eval
from pathlib import Path

import pytest
from django.utils.translation import templatize

from complaints.models.complaints import Complaint
from complaints.pdfs.letters import acknowledgment_letter
from tests.factories.complaints import form_answers

ROOT = Path(__file__).parents[2]
CATALOG = ROOT / "complaints/locale/es/LC_MESSAGES/django.mo"
STRING = r"""u?(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""


def marked_messages():
    sources = [path.read_text() for path in ROOT.glob("complaints/**/*.py")]
    sources += [templatize(path.read_text()) for path in ROOT.glob("templates/complaints/*.html")]
    calls = (call for source in sources for call in re.findall(rf"\b(?:_|gettext)\(((?:\s*{STRING})+)\s*\)", source))
    return {literal_eval(f"({call})") for call in calls}


def test_the_compiled_catalog_translates_every_marked_message_and_keeps_its_placeholders():
    with CATALOG.open("rb") as file:
        spanish = gettext.GNUTranslations(file)
    messages = marked_messages()
    assert len(messages) > 80
    assert [text for text in messages if spanish.gettext(text) == text] == []
    for text in messages:
        assert sorted(re.findall(r"%\(\w+\)s", text)) == sorted(re.findall(r"%\(\w+\)s", spanish.gettext(text)))


@pytest.mark.django_db
def test_the_browsers_language_is_used_unless_the_link_chooses(client):
    html = client.get("/complaints/new/", headers={"Accept-Language": "es-MX,es"}).text
    assert '<html lang="es">' in html and "Enviar reporte" in html and "modelo de lenguaje" in html
    assert "Send report" in client.get("/complaints/new/?lang=en", headers={"Accept-Language": "es"}).text
    assert "Send report" in client.get("/complaints/new/?lang=xx", headers={"Accept-Language": "fr"}).text


@pytest.mark.django_db
def test_a_spanish_complaint_gets_its_errors_page_mail_and_letter_in_spanish(client, with_jobs, mailoutbox, pdf_text):
    assert "Escriba su nombre" in client.post("/complaints/new/?lang=es", form_answers(name="")).text
    with with_jobs():
        html = client.post("/complaints/new/?lang=es", form_answers(), follow=True).text
    letter = pdf_text(acknowledgment_letter(Complaint.objects.get()).content)
    assert all("Recibimos su reporte" in text for text in (html, mailoutbox[0].body, letter))
    assert "Página 1 de" in letter and "Page" not in letter
