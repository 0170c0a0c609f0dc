"""Removing what identifies the customer from an old case. Its dates, class, measurements and costs stay."""

from datetime import date
from typing import Any

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction

from complaints.actions.correspondence import log_step, mail_key
from complaints.models.complaints import Complaint
from complaints.models.correspondence import Note, Photo
from complaints.models.fieldwork import Visit
from complaints.queries.interference import uncorrected_visits
from mvdds_ops.core.models.base import unsealed_evidence
from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.core.tokens import new_token
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import add_days

ERASED = {
    **dict.fromkeys(("name", "email", "phone", "address", "zip_code", "description", "location_source"), ""),
    **dict.fromkeys(("latitude", "longitude", "located_latitude", "located_longitude", "receiver"), None),
}


def anonymize_from(complaint: Complaint) -> date | None:
    if complaint.resolved_on is None or complaint.anonymized_on:
        return None
    return add_days(complaint.resolved_on, settings.MVDDS_COMPLAINT_RETENTION_DAYS)


def _delete_unused(paths: list[str]) -> None:
    """Equal files share one path, which another case may still use."""
    for path in paths:
        users = [Photo.objects.filter(image=path), *(kind.objects.filter(document=path) for kind in (Visit, Note))]
        if not any(rows.exists() for rows in [*users, IncomingMail.objects.filter(original=path)]):
            default_storage.delete(path)


@transaction.atomic
def anonymize_complaint(complaint: Complaint, *, user: Any = None) -> None:
    first_day = anonymize_from(complaint.lock())
    if first_day is None:
        raise Refused("Only a closed complaint that still names its customer can be anonymized.")
    if complaint.today() < first_day:
        raise Refused(f"This complaint must be kept as it is until {first_day}.")
    if uncorrected_visits().filter(complaint=complaint).exclude(site__status="retired").exists():
        raise Refused("Its interference is still uncorrected, so the customer must stay known.")
    paths = [*complaint.photos.values_list("image", flat=True), *complaint.visits.values_list("document", flat=True)]
    answers = IncomingMail.objects.filter(answers__key__startswith=mail_key(complaint))
    paths += [*complaint.notes.values_list("document", flat=True), *answers.values_list("original", flat=True)]
    answers.delete()
    Complaint.objects.filter(pk=complaint.pk).update(
        **ERASED,
        token=new_token(),
        submission_key=None,
        sender_key="",
        customer_waiting=False,
        contact_due=False,
        anonymized_on=complaint.today(),
    )
    complaint.history.update(**ERASED)
    with unsealed_evidence():
        for written in (complaint.photos, complaint.messages, complaint.notes):
            written.all().delete()
        complaint.visits.update(notes="", document="")
        complaint.remedies.update(notes="")
    # Distances and levels from several sites would give the address away.
    complaint.candidates.update(distance_m=None, epfd_dbw_m2_4khz=None)
    Mail.objects.filter(key__startswith=mail_key(complaint)).delete()
    log_step(complaint.lock(), "Anonymized: contact details, location, photos, messages and notes were removed.", user)
    transaction.on_commit(lambda: _delete_unused(list(filter(None, paths))))
