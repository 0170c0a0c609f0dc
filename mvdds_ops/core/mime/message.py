"""A message as it came, read leniently: real mail breaks every rule of its format."""

import email
import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from email.errors import HeaderParseError
from email.header import decode_header
from email.message import Message
from email.parser import BytesHeaderParser
from email.utils import getaddresses, parsedate_to_datetime
from functools import cached_property

from mvdds_ops.core.mime.html import html_to_text
from mvdds_ops.errors import InputError
from mvdds_ops.text import marked_encoding

# The large providers take 25 MB of attachments, which is 35 MB once encoded.
MAX_MESSAGE_MB = 40
MAX_TEXT = 20_000
# Of one part, before it is turned into text.
MAX_PART_BYTES = 2**20
MAX_HEADER = 8000
USUAL_HEADERS = ("from", "to", "subject", "date", "received", "return-path", "message-id")
REPORT_PARTS = ("message/delivery-status", "message/global-delivery-status")
RETURNED_PARTS = ("message/rfc822", "message/global", "text/rfc822-headers")


@dataclass(frozen=True)
class Attachment:
    name: str
    media_type: str
    content: bytes


def _decoded(content: bytes, charset: str | None) -> str:
    """A charset is often missing or wrong. The result has nothing that a database refuses."""
    for name in filter(None, [charset, "utf-8"]):
        try:
            text = content.decode(name)
            break
        except (LookupError, ValueError):
            continue
    else:
        text = content.decode("cp1252", "replace")
    return re.sub("[\0\ud800-\udfff]", "", text).replace("\r\n", "\n")


def _header_text(value: object) -> str:
    try:
        pieces = decode_header(value[:MAX_HEADER] if isinstance(value, str) else value)  # type: ignore[arg-type]
    except HeaderParseError:
        pieces = [(str(value), None)]
    as_bytes = ((each if isinstance(each, bytes) else each.encode(errors="replace"), name) for each, name in pieces)
    return " ".join("".join(_decoded(*each) for each in as_bytes).split())[:MAX_HEADER]


def _own_parts(part: Message) -> Iterator[Message]:
    """A message that this one encloses is one part: what it says, its sender did not say."""
    if part.get_content_maintype() == "multipart" and part.is_multipart():
        for each in part.get_payload():
            yield from _own_parts(each)  # type: ignore[arg-type]
    else:
        yield part


def _content(part: Message) -> bytes:
    if not part.is_multipart():
        return part.get_payload(decode=True) or b""  # type: ignore[return-value]
    lines = []
    for each in part.walk():
        lines += [f"{name}: {_header_text(value)}".encode() for name, value in each.items() if each is not part]
        lines += [b"" if each.is_multipart() else _content(each)]
    return b"\n".join(lines)


def _moment(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError):
        return None


@dataclass(frozen=True)
class Email:
    raw: bytes
    mime: Message

    def header(self, *names: str) -> str:
        return " ".join(_header_text(value) for name in names for value in self.mime.get_all(name, []))

    @cached_property
    def sender(self) -> tuple[str, str]:
        """The name and the address."""
        value = self.mime.get("from", "")
        name, address = next(
            iter(getaddresses([value[:500] if isinstance(value, str) else _header_text(value)[:500]])), ("", "")
        )
        return _header_text(name), _header_text(address).lower()

    @property
    def subject(self) -> str:
        return _header_text(self.mime.get("subject", ""))

    @property
    def received_at(self) -> datetime | None:
        """By the last server's stamp, which the sender cannot write, or else by the sender's own date."""
        stamps = [_header_text(each).rpartition(";")[2] for each in self.mime.get_all("received", [])]
        return next(filter(None, map(_moment, [*stamps[:1], self.header("date")])), None)

    @cached_property
    def parts(self) -> list[Message]:
        return list(_own_parts(self.mime))

    def _is_words(self, part: Message) -> bool:
        """A multipart whose boundary is broken has come through as one piece of text."""
        is_text = part.get_content_type() in ("text/plain", "text/html") or part.get_content_maintype() == "multipart"
        return is_text and part.get_content_disposition() != "attachment" and not part.get_filename()

    @cached_property
    def whole_text(self) -> str:
        def words(html: bool) -> str:
            parts = [p for p in self.parts if self._is_words(p) and (p.get_content_subtype() == "html") == html]
            texts = (_decoded(_content(part)[:MAX_PART_BYTES], part.get_content_charset()) for part in parts)
            return "\n".join(texts)[:MAX_PART_BYTES].strip()

        return words(html=False) or html_to_text(words(html=True))

    @property
    def text(self) -> str:
        return self.whole_text[:MAX_TEXT]

    @cached_property
    def attachments(self) -> list[Attachment]:
        return [
            Attachment(_header_text(part.get_filename() or "unnamed")[-100:], part.get_content_type(), _content(part))
            for part in self.parts
            if not self._is_words(part)
        ]

    @cached_property
    def report(self) -> str:
        """The fields of a standard delivery report (RFC 3464), if it has one."""
        found = (each.content for each in self.attachments if each.media_type in REPORT_PARTS)
        return _decoded(b"\n".join(found)[:MAX_PART_BYTES], None)

    @property
    def returned(self) -> str:
        """The start of each message that this one encloses."""
        found = (each.content[:MAX_PART_BYTES] for each in self.attachments if each.media_type in RETURNED_PARTS)
        return _decoded(b"\n".join(found), None)

    @cached_property
    def fingerprint(self) -> str:
        """The same by any route. A Message-ID alone will not do: some servers repeat theirs, or give none."""
        digest = hashlib.sha256(self.header("message-id", "from", "to", "date", "subject").encode())
        for part in self.parts:
            digest.update(hashlib.sha256(_content(part).replace(b"\r\n", b"\n").strip()).digest())
        return digest.hexdigest()


def read_email(content: bytes, name: str) -> Email:
    if len(content) > MAX_MESSAGE_MB * 2**20:
        raise InputError(f"{name}: the message is larger than the limit of {MAX_MESSAGE_MB} MB.")
    if encoding := marked_encoding(content):
        content = content.decode(encoding, "replace").encode()
    content = content.lstrip() if b"\n" in content else content.replace(b"\r", b"\n").lstrip()
    if not any(header in BytesHeaderParser().parsebytes(content[:MAX_PART_BYTES]) for header in USUAL_HEADERS):
        raise InputError(f"{name}: this is not an email message. Save the message as an .eml file, with its headers.")
    try:
        message = Email(content, email.message_from_bytes(content))
        _ = message.fingerprint, message.whole_text, message.attachments
    except (RecursionError, ValueError, LookupError, TypeError):
        # Nested too deeply, or with parameters that cannot be decoded. Its body is then shown as plain text.
        flat = BytesHeaderParser().parsebytes(content)
        del flat["content-type"], flat["content-disposition"]
        message = Email(content, flat)
    return message
