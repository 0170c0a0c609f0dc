"""Getting a notice to its operator. A clock starts only on the day that the notice really went out."""

from datetime import date
from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Q

from mvdds_ops.core.background.mail import queue_mail
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.models.mail import Mail
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import add_days, local_date
from stations.actions.events import moment_of, record_event
from stations.actions.staleness import recheck
from stations.models.events import SiteEvent
from stations.models.notices import Delivery, Notice
from stations.models.sites import Site
from stations.queries.bounces import awaits_redelivery
from stations.queries.complaint_years import complaint_years_changed
from stations.queries.correspondence import NOTICE_RULES, REPLY_RULES
from stations.queries.reply_links import LINK_DAYS, reply_url
from stations.queries.revisions import BEFORE_OPERATION, design_sha256
from stations.queries.rounds import current_round


def site_of(owner: Site) -> Site:
    """The row that now carries on the life of the one that a notice is filed under."""
    return owner.original if owner.status == Site.Status.APPLIED else owner


def lock_site(owner: Site) -> Site:
    owner.original.lock()
    return site_of(owner.lock()).lock()


def why_unsendable(notice: Notice) -> str:
    """Empty if the notice describes a site as it is now planned, or is still owed because it bounced."""
    site = site_of(notice.site)
    if site.status not in BEFORE_OPERATION:
        if awaits_redelivery(site, notice.operator_id, notice.site_id, notice.operator.kind):
            return ""
        return f"The site is {site.get_status_display().lower()}, so this notice can no longer be sent."
    same_design = design_sha256(site, notice.operator.kind) == notice.design_sha256
    if current_round(site).owner_id != notice.site_id or not same_design:
        return "The site's design has changed since this notice was issued. Issue a new one."
    if Notice.objects.filter(site=notice.site_id, operator=notice.operator_id, pk__gt=notice.pk).exists():
        return "A later notice to this operator has replaced this one."
    return ""


def _new_delivery(notice: Notice, method: str) -> Delivery:
    today = lock_site(notice.site).today()
    if reason := why_unsendable(notice):
        raise Refused(reason)
    return Delivery(
        site=notice.site,
        kind=notice.operator.kind,
        operator=notice.operator,
        notice=notice,
        method=method,
        link_number=1,
        link_expires_on=add_days(today, LINK_DAYS),
    )


def _mark_notified(delivery: Delivery, sent_on: date, user: Any) -> None:
    site = site_of(delivery.site)
    if site.status == Site.Status.PROPOSED:
        record_event(site, SiteEvent.Kind.NOTIFIED, Site.Status.NOTIFIED, moment_of(site, sent_on), user=user)
    elif site.commenced_on:
        notice_dates_changed(site)


def notice_dates_changed(site: Site) -> None:
    """They decide who is a customer of record, in the study and in each complaint."""
    recheck(Q(pk=site.pk))
    if site.commenced_on:
        complaint_years_changed.send(Site, site=site)


@transaction.atomic
def email_notice(notice: Notice, *, user: Any = None) -> Delivery:
    delivery = _new_delivery(notice, Delivery.Method.EMAIL)
    operator, license = notice.operator, notice.site.license
    if not operator.email:
        raise Refused(f"{operator.name} has no email address on record. Add one, or record a delivery.")
    emailed = notice.deliveries.filter(method=Delivery.Method.EMAIL, void_reason="")
    if emailed.filter(mail__status__in=[Mail.Status.WAITING, Mail.Status.SENT]).exists():
        raise Refused("This notice has already been emailed. To send it again, first void that delivery.")
    delivery.credit(user, "Put in the outbox").save()
    name = notice.site.original.name
    delivery.mail = queue_mail(
        to=[operator.email],
        subject=f"Notice of a proposed MVDDS transmitting site: {name} ({license.call_sign})",
        body=(
            f"To {operator.name}:\n\n"
            f"{license.licensee.name} gives notice under 47 CFR {NOTICE_RULES[operator.kind]} of the proposed MVDDS "
            f"transmitting site {name}. "
            f"The notice is attached{', with the full list of dishes' * bool(notice.dish_list)}.\n\n"
            f"You can reply under {REPLY_RULES[operator.kind]} and upload your list of receivers at this private "
            f"address, through {delivery.link_expires_on}:\n\n{reply_url(delivery)}\n\n"
            f"SHA-256 of the notice: {notice.document.sha256}\n"
        ),
        licensee_id=license.licensee_id,
        attachment=new_file(notice.document.filename, notice.document.read_bytes()),
        enclosure=new_file(notice.dish_list.filename, notice.dish_list.read_bytes()) if notice.dish_list else None,
    )
    delivery.reference = operator.email
    delivery.credit(user, "Put in the outbox").save()
    return delivery


def start_clocks(sender: Any, mail: Mail, **kwargs: Any) -> None:
    """An email counts as received on the day that a mail server takes it."""
    delivery = Delivery.objects.filter(mail=mail).first()
    if delivery is None or delivery.notice is None or mail.sent_at is None:
        return
    zone = str(lock_site(delivery.site).license.time_zone)
    reason = why_unsendable(delivery.notice)
    delivery.lock()
    delivery.sent_on = delivery.received_on = local_date(mail.sent_at, zone)
    delivery.link_expires_on = add_days(delivery.sent_on, LINK_DAYS)
    delivery.void_reason = delivery.void_reason or reason
    delivery.credit(None, "Taken by the mail server").save()
    if delivery.counts:
        _mark_notified(delivery, delivery.sent_on, None)


def _check_receipt(sent_on: date, received_on: date, today: date) -> list[str]:
    if sent_on <= received_on <= today:
        return []
    return [f"The date received must be from {sent_on}, when the notice was sent, through today."]


@transaction.atomic
def record_delivery(
    notice: Notice,
    *,
    user: Any = None,
    method: str,
    sent_on: date,
    received_on: date | None = None,
    reference: str = "",
    proof: File | None = None,
) -> Delivery:
    delivery, today = _new_delivery(notice, method), notice.site.today()
    reasons = _check_receipt(sent_on, received_on, today) if received_on else []
    if not notice.issued_on <= sent_on <= today:
        reasons.append(f"The date sent must be from {notice.issued_on}, when the notice was issued, through today.")
    if method not in set(Delivery.Method.values) - {Delivery.Method.EMAIL, Delivery.Method.IMPORTED}:
        reasons.append("Choose how the notice was delivered.")
    if not (reference.strip() or proof):
        reasons.append("Give proof of delivery: a tracking number or other reference, or a file.")
    if reasons:
        raise Refused(*reasons)
    delivery.sent_on, delivery.received_on = sent_on, received_on
    delivery.reference, delivery.proof = reference, proof or ""
    delivery.credit(user, "Recorded").save()
    _mark_notified(delivery, sent_on, user)
    return delivery


@transaction.atomic
def record_receipt(delivery: Delivery, *, user: Any = None, received_on: date, receipt: File | None = None) -> None:
    """A date that is on record can only move later, which gives the operator more time."""
    today = lock_site(delivery.site).today()
    if not delivery.lock().counts or delivery.sent_on is None:
        raise Refused("This delivery was never sent, or is void.")
    if reasons := _check_receipt(delivery.sent_on, received_on, today):
        raise Refused(*reasons)
    if delivery.received_on and received_on < delivery.received_on:
        raise Refused(f"Receipt is on record for {delivery.received_on}. An earlier date would cut the time to reply.")
    delivery.received_on, delivery.receipt = received_on, receipt or delivery.receipt
    delivery.credit(user, "Receipt recorded").save()


@transaction.atomic
def void_delivery(delivery: Delivery, *, user: Any = None, reason: str) -> None:
    """For a notice that bounced, went astray or was recorded by mistake. Its clocks stop counting."""
    site = lock_site(delivery.site)
    if delivery.lock().void_reason:
        raise Refused("This delivery is already void.")
    if site.status not in BEFORE_OPERATION:
        raise Refused(f"The site is {site.get_status_display().lower()}, so its notices stay as they were recorded.")
    if not reason.strip():
        raise Refused("Give the reason.")
    delivery.void_reason = reason
    delivery.credit(user, "Voided").save()
    Mail.objects.filter(pk__in=[delivery.mail_id], status=Mail.Status.WAITING).update(
        status=Mail.Status.FAILED, error="Its delivery was voided before it was sent."
    )


@transaction.atomic
def renew_reply_link(delivery: Delivery, *, user: Any = None) -> None:
    """The earlier link stops working."""
    if not delivery.lock().counts or delivery.operator is None:
        raise Refused("A reply link belongs to a notice that has been sent to one operator.")
    delivery.link_number += 1
    delivery.link_expires_on = add_days(delivery.site.today(), LINK_DAYS)
    delivery.credit(user, "New reply link").save()
