"""The pages of notices, deliveries and replies. Each is reached from its site."""

from itertools import chain
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest

from mvdds_ops.core.admin.base import ReadOnlyAdmin, RecordAdmin
from mvdds_ops.core.offers import Action, Panel, offer
from stations.actions import deliveries, replies
from stations.forms import correspondence as forms
from stations.forms.life import ReasonForm
from stations.models.notices import Delivery, Notice
from stations.models.replies import REPLY_MODELS, DbsReply, NgsoReply, Reply
from stations.queries.gates import Gates
from stations.queries.reply_links import link_works, reply_url
from stations.queries.revisions import BEFORE_OPERATION

CHANGE_SITE = "stations.change_site"


@admin.register(Notice)
class NoticeAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "site", "issued_on"]
    list_select_related = ["site", "operator"]
    fields = ["site", "operator", "issued_on", "signer", "recorded_by", "study", "sha256", "product_version"]
    readonly_fields = ["sha256", "recorded_by", "product_version"]
    empty_help = "Notices are issued from a site's page."

    @admin.display(description="SHA-256 of the PDF")
    def sha256(self, notice: Notice) -> str:
        return notice.document.sha256


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin, RecordAdmin):
    list_display = ["__str__", "site", "method", "sent_on", "received_on"]
    list_select_related = ["site", "operator"]
    fields = readonly_fields = ("site", "notice", "method", "sent_on", "received_on", "reference", "proof", "receipt")
    empty_help = "A delivery is recorded from its notice's page."


@admin.register(DbsReply)
class ReplyAdmin(ReadOnlyAdmin, RecordAdmin):
    list_display = ["__str__", "position", "state"]
    list_select_related = ["delivery__operator"]
    empty_help = "A reply is recorded from a site's page, or comes by email or through the operator's private link."

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        names = ["delivery", "received_on", "position", "sender", "message", "receiver_list", "letter", "through_link"]
        names += ["state", "decided_on", "outcome", "answered_on", "resolution", "answer", "answer_document"]
        return [name for name in names if getattr(obj, name, True)]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return self.get_fields(request, obj)


@admin.register(NgsoReply)
class NgsoReplyAdmin(ReplyAdmin):
    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_view_permission(request, obj) and request.user.has_perm("stations.view_ngsoreceiver")

    def get_queryset(self, request: HttpRequest) -> Any:
        rows = super().get_queryset(request)
        return rows if self.has_view_permission(request) else rows.none()


def _notice(request: HttpRequest, notice: Notice) -> dict[str, Any]:
    return {
        "site": deliveries.site_of(notice.site),
        "deliveries": (found := list(notice.deliveries.select_related("mail"))),
        "sent": any(delivery.counts for delivery in found),
        "has_mail_server": settings.MVDDS_MAIL_CONFIGURED,
        "unsendable": deliveries.why_unsendable(notice),
    }


def _delivery(request: HttpRequest, delivery: Delivery) -> dict[str, Any]:
    shows_link = link_works(delivery) and request.user.has_perm(CHANGE_SITE)
    site = deliveries.site_of(delivery.site)
    threads = [*chain(*Gates(site).threads.values())] if site.status in BEFORE_OPERATION else []
    return {
        "site": site,
        "still_to_send": [each.unsent for each in threads if each.unsent and each.unsent.pk != delivery.notice_id],
        "shows_bounce": delivery.bounce and request.user.has_perm(Delivery.document_permissions["bounce"]),
        "link": reply_url(delivery) if shows_link else "",
        "replies": REPLY_MODELS[delivery.kind].objects.filter(delivery=delivery),
    }


def _reply(request: HttpRequest, reply: Reply) -> dict[str, Any]:
    return {"site": deliveries.site_of(reply.delivery.site)}


def _sendable(notice: Notice) -> bool:
    return not deliveries.why_unsendable(notice)


def _emailable(notice: Notice) -> bool:
    sent = any(delivery.counts for delivery in notice.deliveries.all())
    return bool(notice.operator.email) and not sent and _sendable(notice)


def _answerable(delivery: Delivery) -> bool:
    return delivery.counts and delivery.operator_id is not None


def _voidable(delivery: Delivery) -> bool:
    return not delivery.void_reason and deliveries.site_of(delivery.site).status in BEFORE_OPERATION


def _waiting(reply: Reply) -> bool:
    return reply.state == Reply.State.WAITING


offer(
    Notice,
    Panel("stations/life/notice.html", _notice),
    Action(
        "email",
        "Send by email",
        deliveries.email_notice,
        help="The operator gets the PDF and a private link for its reply. Its clocks start when the mail goes out.",
        offered=_emailable,
        permission=CHANGE_SITE,
        primary=True,
    ),
    Action(
        "record-delivery",
        "Record a delivery",
        deliveries.record_delivery,
        forms.DeliveryForm,
        offered=_sendable,
        permission=CHANGE_SITE,
    ),
)
offer(
    Delivery,
    Panel("stations/life/delivery.html", _delivery),
    Action(
        "record-reply",
        "Record a reply",
        replies.record_reply,
        forms.ReplyForm,
        help="A list is added to the operator's receivers at once, and the site then needs a new study.",
        offered=_answerable,
        permission=CHANGE_SITE,
        primary=True,
    ),
    Action(
        "record-receipt",
        "Record receipt",
        deliveries.record_receipt,
        forms.ReceiptForm,
        done="The receipt was recorded.",
        offered=_answerable,
        permission=CHANGE_SITE,
    ),
    Action(
        "new-link",
        "New reply link",
        deliveries.renew_reply_link,
        help="Any earlier link stops working. Pass the new one on to the operator yourself.",
        offered=_answerable,
        permission=CHANGE_SITE,
    ),
    Action(
        "void",
        "Void",
        deliveries.void_delivery,
        ReasonForm,
        help="For a notice that bounced, went astray or was recorded by mistake. Its clocks stop counting.",
        offered=_voidable,
        permission=CHANGE_SITE,
    ),
)
for model in REPLY_MODELS.values():
    offer(
        model,
        Panel("stations/life/reply.html", _reply),
        Action(
            "accept",
            "Accept",
            replies.accept_reply,
            forms.AcceptForm,
            help="Puts the reply on record and its list among the operator's receivers. You need not agree with it.",
            done="The reply was accepted.",
            offered=_waiting,
            permission=CHANGE_SITE,
            primary=True,
        ),
        Action(
            "reject",
            "Reject",
            replies.reject_reply,
            ReasonForm,
            help="Only for a duplicate or a reply that is not the operator's. It then counts for nothing.",
            offered=_waiting,
            permission=CHANGE_SITE,
        ),
        Action(
            "answer-objection",
            "Answer the objection",
            replies.answer_objection,
            forms.AnswerForm,
            offered=lambda reply: reply.objection_open or reply.is_disputed,
            permission=CHANGE_SITE,
            primary=True,
        ),
    )
