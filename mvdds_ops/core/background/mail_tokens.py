"""The signed token by which a reply or a bounce names the message of ours that it answers."""

import re

from django.conf import settings
from django.utils.crypto import constant_time_compare, salted_hmac

from mvdds_ops.core.mime.kinds import AUTO_REPLY, BOUNCE, DELAY
from mvdds_ops.core.mime.message import Email
from mvdds_ops.core.models.mail import Mail

# Lower case, since a server may fold an address's case.
TOKEN = re.compile(r"\bmv(\d{1,18})-([0-9a-f]{24})(?![0-9a-z])")
RECIPIENT_HEADERS = ("to", "cc", "delivered-to", "x-original-to", "envelope-to")
MOST_TRIED = 50
# Also as a mail scanner rewrites it, inside an address of its own.
PRIVATE_LINK = re.compile(r"((?:/|%2F)(?:case|reply|calendar)(?:/|%2F))[\w.-]{22,}", re.IGNORECASE)


def _token(mail: Mail) -> str:
    """The time is signed too, because a database that is restored from a backup gives some ids out again."""
    signed = f"{mail.pk} {int(mail.created_at.timestamp())}"
    return f"mv{mail.pk}-{salted_hmac('mail token', signed, algorithm='sha256').hexdigest()[:24]}"


def message_id(mail: Mail) -> str:
    domain = settings.DEFAULT_FROM_EMAIL.rpartition("@")[2].strip("> ")
    return f"<{_token(mail)}@{domain if domain.isascii() else 'localhost'}>"


def reply_address(mail: Mail) -> str:
    """Empty unless mail comes in: not every server delivers to an address with a plus sign."""
    name, _, domain = settings.MVDDS_REPLY_EMAIL.rpartition("@")
    return name and f"{name}+{_token(mail)}@{domain}"


def answered_mail(message: Email, kind: str) -> Mail | None:
    """By the address that it came to, then by Message-ID. Only a server's report is searched for what it quotes."""
    references = " ".join(reversed(message.header("references").split()))
    places = [message.header(*RECIPIENT_HEADERS), message.header("in-reply-to"), references]
    if kind in (BOUNCE, DELAY, AUTO_REPLY):
        places += [message.report, message.returned, message.whole_text]
    for pk, signature in list(dict.fromkeys(TOKEN.findall(" ".join(places).lower())))[:MOST_TRIED]:
        mail = Mail.objects.filter(pk=pk).first()
        if mail and constant_time_compare(_token(mail), f"mv{pk}-{signature}"):
            return mail
    return None


def without_secrets(text: str) -> str:
    """Whoever reads a private link or a token could write as the customer or the operator."""
    return TOKEN.sub("[token]", PRIVATE_LINK.sub(r"\1[private]", text))
