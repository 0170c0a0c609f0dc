"""Operators' replies. Nothing in a reply counts until staff have accepted it."""

from datetime import date
from io import BytesIO
from typing import Any

from django.core.files import File
from django.db import transaction

from mvdds_ops.core.records.actions import import_file
from mvdds_ops.core.records.batch import Outcome
from mvdds_ops.errors import Refused
from mvdds_ops.rules.siting import NGSO_SPACING
from stations.actions.deliveries import site_of
from stations.actions.receivers import import_receivers
from stations.actions.surveys import NO_AREA
from stations.models.events import SiteEvent
from stations.models.notices import Delivery
from stations.models.replies import REPLY_MODELS, Reply
from stations.queries.reply_links import link_works

# Keeps whoever holds a link from filling the disk.
MAX_WAITING_REPLIES = 10


def _add_reply(delivery: Delivery, user: Any, *, position: str, **fields: Any) -> Reply:
    if not delivery.counts or delivery.operator is None:
        raise Refused("A reply belongs to a notice that has been sent to one operator.")
    if position not in Reply.Position.values:
        raise Refused("Say whether the operator agrees, objects or takes no position.")
    given = {name: value for name, value in fields.items() if value}
    reply = REPLY_MODELS[delivery.kind](delivery=delivery, position=position, **given)
    reply.credit(user, "Received").save()
    return reply


@transaction.atomic
def record_reply(
    delivery: Delivery,
    *,
    user: Any = None,
    received_on: date,
    position: str,
    sender: str = "",
    message: str = "",
    letter: File | None = None,
    receiver_list: File | None = None,
) -> Reply:
    """A reply that staff enter themselves, and so accept at once."""
    today = delivery.site.lock().today()
    sent_on = delivery.lock().sent_on
    if sent_on and not sent_on <= received_on <= today:
        raise Refused(f"The reply must be dated from {sent_on}, when the notice was sent, through today.")
    contents = {"sender": sender, "message": message, "letter": letter, "receiver_list": receiver_list}
    reply = _add_reply(delivery, user, position=position, received_on=received_on, **contents)
    accept_reply(reply, user=user)
    return reply


def refuse_if_many_wait(delivery: Delivery, new: int = 1) -> None:
    waiting = REPLY_MODELS[delivery.kind].objects.filter(delivery=delivery, state=Reply.State.WAITING)
    if waiting.count() + new > MAX_WAITING_REPLIES:
        raise Refused(f"{MAX_WAITING_REPLIES} replies are already waiting to be read. Please contact the licensee.")


@transaction.atomic
def submit_reply(
    delivery: Delivery,
    *,
    position: str,
    sender: str,
    message: str = "",
    letter: File | None = None,
    receiver_list: File | None = None,
) -> Reply:
    """A reply through the private link. It holds up the site's next step until staff accept or reject it."""
    today = delivery.site.lock().today()
    if not link_works(delivery.lock()):
        raise Refused("This link no longer works. Ask the licensee for a new one.")
    refuse_if_many_wait(delivery)
    contents = {"sender": sender, "message": message, "letter": letter, "receiver_list": receiver_list}
    return _add_reply(delivery, None, position=position, received_on=today, through_link=True, **contents)


def _decide(reply: Reply, state: str) -> None:
    today = reply.delivery.site.lock().today()
    if reply.lock().state != Reply.State.WAITING:
        raise Refused(f"This reply has already been {reply.state}.")
    reply.state, reply.decided_on = state, today


def _import_list(reply: Reply, user: Any) -> Outcome:
    delivery, file = reply.delivery, reply.receiver_list
    assert delivery.operator is not None
    content = BytesIO(file.read_bytes())
    if delivery.kind == "dbs":
        return import_receivers(content, operator=delivery.operator, user=user, name=file.filename)
    # An NGSO reply must be enough to judge the spacing (§25.139(b)), so it is the whole list for that distance.
    site = site_of(delivery.site)
    area = {"latitude": site.latitude, "longitude": site.longitude, "radius_km": NGSO_SPACING.value}
    options = {
        "operator": delivery.operator,
        "author": delivery.operator.name,
        "surveyed_on": reply.received_on,
        **area,
    }
    return import_file("ngso_receivers", content, user=user, name=file.filename, options=options)


@transaction.atomic
def accept_reply(reply: Reply, *, user: Any = None, position: str = "", not_a_list: bool = False) -> None:
    """Its list joins the operator's receivers, which makes the studies near them stale.

    The last two are for an emailed reply. If nobody says what its position is, it is taken to object.
    """
    _decide(reply, Reply.State.ACCEPTED)
    if reply.position and (not_a_list or position not in ("", reply.position)):
        raise Refused("The operator stated its own position and list, so they cannot be changed.")
    if (position := position or reply.position or Reply.Position.OBJECTS) not in Reply.Position.values:
        raise Refused("Say whether the operator agrees, objects or takes no position.")
    reply.position = position
    if reply.receiver_list and not_a_list:
        reply.outcome = "The attached file was not taken as a list of receivers."
    elif reply.receiver_list:
        done = _import_list(reply, user)
        counts = f"Receivers: {done.created:,} new, {done.updated:,} changed, {done.unchanged:,} already on record."
        # A DBS reply lists only some customers, so nobody should be asked to give it an area.
        reply.outcome = "\n".join([counts, *(note for note in done.notes if note != NO_AREA)])
    reply.credit(user, "Accepted").save()


@transaction.atomic
def reject_reply(reply: Reply, *, user: Any = None, reason: str) -> None:
    _decide(reply, Reply.State.REJECTED)
    reply.outcome = reason
    reply.credit(user, "Rejected").save()


@transaction.atomic
def answer_objection(
    reply: Reply, *, user: Any = None, answer: str, document: File | None = None, resolution: str = ""
) -> None:
    """Record how an objection was taken into account (§101.1440(d)(3)). With no `resolution`, it stays disputed."""
    if not (reply.lock().objection_open or reply.is_disputed):
        raise Refused("This reply has no accepted objection that still needs an answer.")
    if not answer.strip():
        raise Refused("Say how the objection was taken into account.")
    if (resolution := resolution or Reply.Resolution.DISPUTED) not in Reply.Resolution.values:
        raise Refused(f"Say what became of the objection: {', '.join(Reply.Resolution.values)}.")
    if resolution == Reply.Resolution.WITHDRAWN and not document:
        raise Refused("Attach the operator's letter or email that withdraws the objection.")
    if resolution == Reply.Resolution.SITE_CHANGED and not _revised_since(reply):
        raise Refused("No revision of the site has been applied since this objection. Apply one, or call it disputed.")
    # The first answer's date stands, since it opened the gate.
    reply.answered_on = reply.answered_on or reply.delivery.site.today()
    reply.answer, reply.answer_document, reply.resolution = answer, document or "", resolution
    reply.credit(user, "Objection answered").save()


def _revised_since(reply: Reply) -> bool:
    notified = reply.delivery.site
    applied = notified.original.events.filter(kind=SiteEvent.Kind.MODIFIED).exclude(revision=notified)
    return applied.filter(on__gte=reply.received_on, at__gte=reply.delivery.history.earliest().history_date).exists()
