"""Email from a customer, and what becomes of ours to them."""

import re
import zipfile
from contextlib import suppress
from io import BytesIO
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from complaints.actions.correspondence import log_step, mail_key, mark_answered, require_identified
from complaints.actions.intake import MAX_PHOTOS_A_CASE, add_customer_message, attach_photos, store_photos
from complaints.intake.photos import MAX_PHOTO_MB, clean_photo
from complaints.models.choices import Channel, Source
from complaints.models.complaints import MAX_TEXT, Complaint
from complaints.models.correspondence import Note
from complaints.queries.fieldwork import work_on
from licenses.models.licenses import License
from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.background.inbox import Arrival, mark_filed, waiting_arrival
from mvdds_ops.core.background.mail_tokens import without_secrets
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.mime.kinds import AUTO_REPLY, BOUNCE, DELAY, REPLY
from mvdds_ops.core.mime.message import Attachment
from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import local_date

KEY = re.compile(r"complaint:(\d+):(\w*)")
# The mail that counts as a response. An acknowledgment does not.
RESPONSES = ("message", "closed")
MOST_FILES_TRIED = 30


def _case_of(mail: Mail | None) -> Complaint | None:
    found = KEY.match(mail.key or "") if mail else None
    return Complaint.objects.select_for_update().filter(pk=found[1]).first() if found else None


def _is_response(mail: Mail) -> bool:
    return bool((found := KEY.match(mail.key or "")) and found[2] in RESPONSES)


def _first_response(complaint: Complaint) -> Any:
    ours = Mail.objects.filter(key__startswith=mail_key(complaint), status__in=[Mail.Status.WAITING, Mail.Status.SENT])
    written = [*filter(_is_response, ours), *complaint.notes.filter(reached_customer=True)]
    days = [local_date(each.created_at, complaint.time_zone) for each in written]
    return min([*days, *(row.done_on for row in work_on([complaint]))], default=None)


def note_undelivered(sender: Any, mail: Mail, **kwargs: Any) -> None:
    """Flag the address. If that mail was the response, it no longer is, and a call or letter is to do."""
    if (complaint := _case_of(mail)) is None:
        return
    complaint.email_bounced |= complaint.email.lower() in map(str.lower, mail.refused)
    if _is_response(mail):
        complaint.contact_due = True
        if complaint.responded_on == local_date(mail.created_at, complaint.time_zone):
            complaint.responded_on = _first_response(complaint)
    complaint.credit(None).save()
    log_step(complaint, f"Our mail of {local_date(mail.created_at, complaint.time_zone)} did not arrive. {mail.error}")


def note_delivered(sender: Any, mail: Mail, **kwargs: Any) -> None:
    """For a response that was sent again, or only once a mail server had been set."""
    if not _is_response(mail) or not (complaint := _case_of(mail)) or not complaint.contact_due:
        return
    if not complaint.messages.filter(from_customer=False, created_at__gt=mail.created_at).exists():
        waiting = complaint.messages.filter(from_customer=True, created_at__gt=mail.created_at).exists()
        mark_answered(complaint)
        complaint.customer_waiting = waiting
        complaint.credit(None).save()


def _sort_files(arrival: Arrival, room: int) -> tuple[list[bytes], list[Attachment]]:
    """The photos, stripped as on the form, and all else. The largest come first, so that no logo displaces one."""
    photos, others = list[bytes](), []
    for place, file in enumerate(sorted(arrival.message.attachments, key=lambda each: -len(each.content))):
        if place < MOST_FILES_TRIED and len(photos) < room and len(file.content) <= MAX_PHOTO_MB * 2**20:
            with suppress(ValidationError):
                photos.append(clean_photo(BytesIO(file.content)))
                continue
        others.append(file)
    return photos, others


def _keep_the_rest(complaint: Complaint, arrival: Arrival, text: str, files: list[Attachment]) -> None:
    """For staff only. The email itself is not kept, because its photos still say where they were taken."""
    if len(text) > MAX_TEXT or arrival.message.text != arrival.message.whole_text:
        whole = without_secrets(arrival.message.whole_text).encode()
        files = [Attachment("the-whole-text.txt", "text/plain", whole), *files]
    if not files:
        return
    with zipfile.ZipFile(packed := BytesIO(), "w") as archive:
        for number, file in enumerate(files, 1):
            archive.writestr(f"{number}-" + re.sub(r"[^\w.-]", "_", file.name), file.content)
    Note.objects.create(
        complaint=complaint,
        text=f"The email held more than the case could take: {', '.join(file.name for file in files)[:500]}.",
        automatic=True,
        document=new_file("not-copied.zip", packed.getvalue()),
    )


def _add_reply(complaint: Complaint, arrival: Arrival) -> None:
    photos, others = _sort_files(arrival, MAX_PHOTOS_A_CASE - complaint.photos.count())
    add_customer_message(complaint, text=arrival.text[:MAX_TEXT] or "…", photos=photos)
    _keep_the_rest(complaint, arrival, arrival.text, others)
    if arrival.message.sender[1] != complaint.email.lower():
        log_step(complaint, f"The last message came by email from {arrival.sender[:300]}, not the address on the case.")
    elif complaint.email_bounced:
        complaint.email_bounced = False
        complaint.save()


def file_customer_mail(arrival: Arrival) -> Complaint | None:
    if (complaint := _case_of(arrival.answers)) is None:
        return None
    require_identified(complaint)
    if arrival.kind == REPLY:
        _add_reply(complaint, arrival)
    elif arrival.kind == AUTO_REPLY:
        log_step(complaint, f"An automatic reply came: {arrival.text[:500]}")
    elif arrival.kind != BOUNCE:
        raise Refused(f"A machine sent this about our mail on complaint {complaint.reference}.")
    return complaint


def _address_to_answer(arrival: Arrival) -> str:
    with suppress(ValidationError):
        validate_email(address := arrival.message.sender[1])
        return "" if arrival.nature.automatic or len(address) > 254 else address
    return ""


@transaction.atomic
def complaint_from_mail(
    row: IncomingMail, *, user: Any = None, source: str = "", license: License | None = None
) -> Complaint:
    """It is received when the mail was. An automatic message gives no address, so that it is never answered."""
    arrival = waiting_arrival(row, row.answers)
    if arrival.kind in (BOUNCE, DELAY):
        raise Refused("This is a mail server's report, not a complaint.")
    if license is None and (allowed := allowed_licensee_ids(user)) is not None:
        license = License.objects.filter(licensee__in=allowed).order_by("pk").first()
    text = f"{without_secrets(arrival.message.subject)}\n\n{arrival.text}".strip()
    complaint = Complaint(
        source=source or Source.DBS,
        license=license,
        channel=Channel.EMAIL,
        received_at=row.received_at,
        name=arrival.message.sender[0][:200],
        email=_address_to_answer(arrival),
        description=text[:MAX_TEXT],
    )
    complaint.received_on = complaint.received_in(complaint.time_zone)
    complaint.credit(user).save()
    photos, others = _sort_files(arrival, MAX_PHOTOS_A_CASE)
    attach_photos(complaint, store_photos(photos), len(photos))
    _keep_the_rest(complaint, arrival, text, others)
    log_step(complaint, f"Made from an email from {arrival.sender[:300] or 'no sender'}.", user)
    row.licensee_id = complaint.licensee_id
    mark_filed(row, complaint)
    return complaint
