"""The private link through which an operator replies. It is signed, so staff can copy it again at any time."""

from django.core import signing
from django.urls import reverse

from mvdds_ops.core.background.mail import absolute_url
from stations.models.notices import Delivery

# Long enough for a reply to a notice that was slow to arrive.
LINK_DAYS = 90


def _signer() -> signing.Signer:
    return signing.Signer(sep=".", salt="stations.reply_link")


def reply_url(delivery: Delivery) -> str:
    token = _signer().sign(f"{delivery.pk}-{delivery.link_number}")
    return absolute_url(reverse("operator_reply", args=[token]))


def link_works(delivery: Delivery) -> bool:
    expires_on = delivery.link_expires_on
    return delivery.counts and expires_on is not None and delivery.site.today() <= expires_on


def delivery_of_link(token: str) -> Delivery | None:
    """None for a link that is forged, replaced, expired or void."""
    try:
        pk, number = _signer().unsign(token).split("-")
    except signing.BadSignature:
        return None
    delivery = Delivery.objects.filter(pk=pk, link_number=number).select_related("site__license", "operator").first()
    return delivery if delivery and link_works(delivery) else None
