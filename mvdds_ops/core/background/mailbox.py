"""Reading the IMAP mailbox that MVDDS_IMAP_URL names."""

import imaplib
import re
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any
from urllib.parse import unquote, urlsplit

from django.conf import settings

from mvdds_ops.core.background.inbox import arrival_of, receive_mail
from mvdds_ops.core.mime.message import MAX_MESSAGE_MB, read_email
from mvdds_ops.errors import InputError

DUTY = "mailbox"
TIMEOUT_S = 20
# Mail and triage share this worker, so a full mailbox is emptied over several turns.
TURN_S = 15
LOOPBACK = ("localhost", "127.0.0.1", "::1")
START_BYTES = 2**16
TOO_LARGE = (
    f"It is larger than the limit of {MAX_MESSAGE_MB} MB, so only its start is here. "
    "The whole of it is still in the mailbox: read it there, and then move it out."
)


def _ok(answer: tuple[str, Any]) -> Any:
    if answer[0] != "OK":
        raise imaplib.IMAP4.error(f"The mailbox answered {answer[0]}: {answer[1]}")
    return answer[1]


@contextmanager
def _mailbox() -> Iterator[imaplib.IMAP4]:
    """The password goes in the clear only to this machine."""
    url, context = urlsplit(settings.MVDDS_IMAP_URL), ssl.create_default_context()
    host = url.hostname or ""
    server: imaplib.IMAP4
    if url.scheme == "imaps":
        server = imaplib.IMAP4_SSL(host, url.port or 993, ssl_context=context, timeout=TIMEOUT_S)
    else:
        server = imaplib.IMAP4(host, url.port or 143, timeout=TIMEOUT_S)
    try:
        if url.scheme == "imap" and host not in LOOPBACK:
            _ok(server.starttls(context))
        name, password = unquote(url.username or ""), unquote(url.password or "")
        if (name + password).isascii():
            _ok(server.login(name, password))
        else:
            _ok(server.authenticate("PLAIN", lambda challenge: f"\0{name}\0{password}".encode()))
        _ok(server.select(f'"{unquote(url.path.lstrip("/")) or "INBOX"}"'))
        yield server
    finally:
        with suppress(OSError, imaplib.IMAP4.error):
            server.logout()


def _take(server: imaplib.IMAP4, uid: str) -> bool:
    """Store one message. True if the whole of it is now stored."""
    facts = b" ".join(filter(None, _ok(server.uid("FETCH", uid, "(RFC822.SIZE INTERNALDATE)"))))
    if not (size := re.search(rb"RFC822\.SIZE (\d+)", facts)):
        return False  # another reader has just removed it
    is_whole = int(size[1]) <= MAX_MESSAGE_MB * 2**20
    fetched = _ok(server.uid("FETCH", uid, "(BODY.PEEK[])" if is_whole else f"(BODY.PEEK[]<0.{START_BYTES}>)"))
    if (content := next((part[1] for part in fetched if isinstance(part, tuple)), None)) is None:
        return False
    try:
        message = read_email(content, "The message")
    except InputError:
        if len(content) > (room := MAX_MESSAGE_MB * 2**20 - START_BYTES):
            content, is_whole = content[:room], False
        message = read_email(b"Subject: (A message with no headers)\r\n\r\n" + content, "The message")
    stamp = imaplib.Internaldate2tuple(facts)
    arrival = arrival_of(message, datetime.fromtimestamp(time.mktime(stamp), UTC) if stamp else None)
    receive_mail(arrival, remark="" if is_whole else TOO_LARGE)
    return is_whole


def poll_mailbox() -> None:
    """A message is removed only after it is stored. One that fails stays, and holds up none of the others."""
    if not settings.MVDDS_IMAP_URL:
        return
    ends, failure = time.monotonic() + TURN_S, None
    with _mailbox() as server:
        # Without UIDPLUS a server can only purge all that is marked, including what a person marked by mistake.
        purges_one = b"UIDPLUS" in _ok(server.capability())[0].upper()
        for uid in (_ok(server.uid("SEARCH", "UNDELETED"))[0] or b"").decode().split():
            try:
                if _take(server, uid):
                    _ok(server.uid("STORE", uid, "+FLAGS.SILENT", r"(\Deleted)"))
                    _ok(server.uid("EXPUNGE", uid) if purges_one else server.expunge())
            except Exception as error:
                failure = failure or error
            if time.monotonic() > ends:
                break
    if failure:
        raise failure
