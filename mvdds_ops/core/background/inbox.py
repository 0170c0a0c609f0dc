"""Mail that comes in. Each message is stored once, and filed under the record whose mail it answers."""

import hashlib
import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.core.files.storage import default_storage
from django.db import Error, IntegrityError, transaction
from django.utils import timezone

from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.background.mail import record_bounce
from mvdds_ops.core.background.mail_tokens import answered_mail, without_secrets
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.mime.kinds import AUTO_REPLY, BOUNCE, DELAY, OTHER, REPLY, Nature, nature_of
from mvdds_ops.core.mime.message import Email, read_email
from mvdds_ops.core.models.base import Row
from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.core.registry import added
from mvdds_ops.errors import Refused

logger = logging.getLogger(__name__)

# The service is younger than this, so an earlier date is a wrong clock's.
EARLIEST = datetime(2002, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Arrival:
    """A message with its kind, and the one of ours that it answers."""

    message: Email
    nature: Nature
    answers: Mail | None
    received_at: datetime

    @property
    def kind(self) -> str:
        if self.nature.kind != OTHER or self.answers is None or self.nature.reason:
            return self.nature.kind
        return AUTO_REPLY if self.nature.automatic else REPLY

    @property
    def sender(self) -> str:
        name, address = self.message.sender
        return f"{name} <{address}>" if name and address else name or address

    @property
    def text(self) -> str:
        """Without the lines that quote our own message."""
        ours = " ".join(self.answers.body.split()) if self.answers else ""

        def is_ours(line: str) -> bool:
            return bool(ours) and line.startswith(">") and " ".join(line.lstrip("> ").split()) in ours

        return without_secrets("\n".join(line for line in self.message.text.split("\n") if not is_ours(line)).strip())

    def original(self) -> Any:
        return new_file("message.eml", self.message.raw)


@dataclass(frozen=True)
class Correspondent:
    """`file(arrival)` puts an answer to the app's own mail on its record, and returns that. It returns None for any
    other mail, and raises Refused, with the reason, for what a person must read."""

    file: Callable[[Arrival], Row | None]


def arrival_of(message: Email, received_at: datetime | None = None) -> Arrival:
    """It stores nothing. `received_at` is the mailbox's own time, for a message that no server has stamped."""
    nature, now = nature_of(message), timezone.now()
    stated = received_at if received_at and "received" not in message.mime else message.received_at
    when = stated if stated and EARLIEST <= stated <= now else now
    return Arrival(message, nature, answered_mail(message, nature.kind), when)


def mark_filed(row: IncomingMail, record: Row) -> None:
    path = row.original.name
    row.state, row.filed_under = IncomingMail.State.FILED, record.get_absolute_url()
    row.sender = row.subject = row.text = row.remark = row.original = ""
    row.save()
    if path and not IncomingMail.objects.filter(original=path).exists():
        transaction.on_commit(lambda: default_storage.delete(path))


def _file(arrival: Arrival) -> Row | None:
    """A delay changes nothing. A bounce counts whatever becomes of its filing."""
    if arrival.answers is None or arrival.kind == DELAY:
        return arrival.answers
    if arrival.kind == BOUNCE:
        record_bounce(arrival.answers, without_secrets(arrival.nature.reason) or "The server gave no reason.")
    try:
        with transaction.atomic():
            return next(filter(None, (each.file(arrival) for each in added(Correspondent))), None)
    except (Refused, Error, OSError):
        raise
    except Exception:
        logger.exception("An incoming message could not be filed")
        raise Refused("It could not be filed. The server log has the details.") from None


def _store(row: IncomingMail, arrival: Arrival) -> None:
    row.kind, row.answers = arrival.kind, arrival.answers
    row.licensee_id = arrival.answers.licensee_id if arrival.answers else row.licensee_id
    row.save()
    try:
        record = _file(arrival)
    except Refused as refusal:
        record, row.remark = None, f"{row.remark} {refusal}".strip()
    if record:
        mark_filed(row, record)
        return
    row.sender, row.subject = arrival.sender[:300], without_secrets(arrival.message.subject)[:300]
    row.text, row.original = arrival.text, row.original or arrival.original()
    row.save()


def receive_mail(arrival: Arrival, *, user: Any = None, remark: str = "") -> tuple[IncomingMail, bool]:
    """The stored message, and whether it is new. It is stored and filed whole, or not at all."""
    answered = arrival.answers.pk if arrival.answers else ""
    key = hashlib.sha256(f"{arrival.message.fingerprint} {answered}".encode()).hexdigest()
    row = IncomingMail(key=key, received_at=arrival.received_at, automatic=arrival.nature.automatic, remark=remark)
    row.licensee_id = next(iter(allowed_licensee_ids(user) or ()), None)
    try:
        with transaction.atomic():
            _store(row, arrival)
    except IntegrityError:
        if earlier := IncomingMail.objects.filter(key=key).first():
            return earlier, False
        raise
    return row, True


def waiting_arrival(row: IncomingMail, answers: Mail | None = None) -> Arrival:
    """Lock a message of the inbox, and read it again."""
    if row.lock().state == IncomingMail.State.FILED:
        raise Refused("This message has already been filed.")
    try:
        message = read_email(row.original.read_bytes(), "The stored message")
    except FileNotFoundError:
        raise Refused("The stored message's file is missing. Restore it from a backup.") from None
    return Arrival(message, nature_of(message), answers, row.received_at)


@transaction.atomic
def match_mail(row: IncomingMail, *, user: Any = None, mail: Mail) -> None:
    """A person says which of our messages this one answers."""
    arrival = waiting_arrival(row, mail)
    row.remark = ""
    _store(row, arrival)


@transaction.atomic
def dismiss_mail(row: IncomingMail, *, user: Any = None) -> None:
    """It stays readable, and can still be filed."""
    if row.lock().state != IncomingMail.State.WAITING:
        raise Refused("This message is not waiting.")
    row.state, row.remark = IncomingMail.State.DISMISSED, f"{row.remark} Dismissed by {user or 'a program'}.".strip()
    row.save()
