"""What comes back by email in answer to a notice: a bounce, or the operator's reply."""

from pathlib import PurePosixPath
from typing import Any

from mvdds_ops.core.background.inbox import Arrival
from mvdds_ops.core.background.mail import absolute_url, queue_mail, staff_addresses
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.mime.kinds import BOUNCE, REPLY
from mvdds_ops.core.mime.message import Attachment
from mvdds_ops.core.models.base import Row
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import local_date
from stations.actions.deliveries import lock_site, notice_dates_changed
from stations.actions.replies import refuse_if_many_wait
from stations.models.notices import Delivery
from stations.models.replies import REPLY_MODELS
from stations.models.sites import Site
from stations.queries.bounces import open_bounces

LIST_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".kml", ".kmz", ".geojson", ".json", ".zip"}


def stop_clocks(sender: Any, mail: Mail, **kwargs: Any) -> None:
    """A notice that bounced was never given, even if the site has gone on the air since."""
    delivery = Delivery.objects.filter(mail=mail).first()
    if delivery is None or mail.status != Mail.Status.BOUNCED:
        return
    site = lock_site(delivery.site)
    delivery.lock().bounced_on = site.today()
    delivery.void_reason = delivery.void_reason or f"It bounced: {mail.error}"
    delivery.credit(None, "Bounced").save()
    notice_dates_changed(site)
    for bounce in open_bounces(Site.objects.filter(pk=site.pk)):
        if bounce.delivery == delivery and (to := sorted(filter(None, staff_addresses(site.license.licensee)))):
            on_air = " The site is on the air without it." * (site.status == Site.Status.OPERATING)
            queue_mail(
                to=to,
                subject=f"A notice bounced: {site.license.call_sign}, {site.name}",
                body=f"{bounce.text}.{on_air} ({bounce.rule})\n\n{absolute_url(bounce.url)}\n",
                licensee_id=site.license.licensee_id,
            )


def _is_list(file: Attachment) -> bool:
    return PurePosixPath(file.name).suffix.lower() in LIST_SUFFIXES


def _add_replies(delivery: Delivery, arrival: Arrival) -> Row:
    """One for each list, since each is accepted or rejected by itself. The whole email is its letter."""
    files, zone = arrival.message.attachments, str(lock_site(delivery.site).license.time_zone)
    lists = [new_file(file.name, file.content) for file in files if _is_list(file)]
    refuse_if_many_wait(delivery, len(lists) or 1)
    day = local_date(arrival.received_at, zone)
    attached = f"Attached to the email: {', '.join(file.name for file in files)}" if files else ""
    for receiver_list in lists or [""]:  # type: ignore[list-item]
        reply = REPLY_MODELS[delivery.kind](
            delivery=delivery,
            received_on=max(day, delivery.sent_on or day),
            sender=arrival.sender[:200],
            message=f"{arrival.text}\n\n{attached}".strip(),
            letter=arrival.original(),
            receiver_list=receiver_list,
        )
        reply.credit(None, "Received by email").save()
    return reply


def file_operator_mail(arrival: Arrival) -> Row | None:
    if (delivery := Delivery.objects.filter(mail=arrival.answers).first()) is None:
        return None
    if arrival.kind == BOUNCE:
        delivery.bounce = delivery.bounce or arrival.original()
        delivery.credit(None, "Bounce stored").save()
        return delivery
    # An operator's own system may send the list, and marks it as automatic.
    if arrival.kind == REPLY or any(map(_is_list, arrival.message.attachments)):
        return _add_replies(delivery, arrival)
    raise Refused(
        f"A machine sent this in answer to the notice to {delivery.recipient}. Check that a person will read it."
    )
