"""Against a real IMAP server."""

import imaplib
import ssl

import pytest

from mvdds_ops.core.background import mailbox as reader
from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.core.models.mail import IncomingMail
from tests.factories.mail import letter
from tests.mail_servers import has_dovecot, imap_server

pytestmark = [
    pytest.mark.django_db,
    pytest.mark.process,
    pytest.mark.skipif(not has_dovecot(), reason="needs Dovecot 2.3, which scripts/with-services installs"),
]


@pytest.fixture
def mailbox(settings):
    with imap_server() as mailbox:
        settings.MVDDS_IMAP_URL = mailbox.url
        yield mailbox


def texts():
    return sorted(text[:5] for text in IncomingMail.objects.values_list("text", flat=True))


def test_a_message_leaves_the_mailbox_only_once_the_whole_of_it_is_stored(mailbox, monkeypatch):
    def receive_but_one(arrival, **options):
        if arrival.text == "Bad":
            raise OSError("No space left on device")
        return receive(arrival, **options)

    receive = reader.receive_mail
    monkeypatch.setattr(reader, "MAX_MESSAGE_MB", 0.1)
    mailbox.add(letter("Bad"), letter("Good"), letter("Good"), letter("Large\n" * 20_000), b"Stray words")
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(reader, "receive_mail", receive_but_one)
        reader.poll_mailbox()
    assert (texts(), mailbox.count()) == (["Good", "Large", "Stray"], 2)
    reader.poll_mailbox()
    assert (texts(), mailbox.count()) == (["Bad", "Good", "Large", "Stray"], 1)
    assert "still in the mailbox" in IncomingMail.objects.get(text__startswith="Large").remark


def test_the_password_goes_only_to_a_server_that_proves_its_name(mailbox, settings, monkeypatch):
    monkeypatch.setattr(reader, "LOOPBACK", ())
    mailbox.add(letter("Good"))
    for settings.MVDDS_IMAP_URL in (mailbox.url, mailbox.tls_url):
        with pytest.raises(ssl.SSLCertVerificationError):
            reader.poll_mailbox()
    monkeypatch.setenv("SSL_CERT_FILE", str(mailbox.certificate))
    for settings.MVDDS_IMAP_URL in (mailbox.url, mailbox.tls_url):
        reader.poll_mailbox()
    assert texts() == ["Good"]
    settings.MVDDS_IMAP_URL += "/Elsewhere"
    with pytest.raises(imaplib.IMAP4.error, match="Elsewhere"):
        reader.poll_mailbox()
    assert any(alert.urgent and "mailbox is not being read" in alert.title for alert in open_alerts(Scope()))
