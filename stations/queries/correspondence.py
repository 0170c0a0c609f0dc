"""Where a site stands with each satellite operator: notice, clocks and replies."""

from dataclasses import dataclass
from datetime import date

from mvdds_ops.rules import notices
from stations.models.notices import Delivery, Notice
from stations.models.operators import Operator
from stations.models.replies import REPLY_MODELS, Reply
from stations.models.sites import Site
from stations.queries.revisions import design_sha256, held_by
from stations.queries.rounds import Round

NOTICE_RULES = {"dbs": notices.DBS_LEAD.citation, "ngso": "§101.103(f)(1)"}
REPLY_RULES = {"dbs": notices.DBS_REPLY_PERIOD.citation, "ngso": notices.NGSO_REPLY_PERIOD.citation}


def reply_due(kind: str, received_on: date) -> date:
    return (notices.dbs_reply_due if kind == "dbs" else notices.ngso_reply_due)(received_on)


def closes_reply_period(kind: str, sent_on: date, reply_received_on: date) -> bool:
    """A DBS reply from before the cut-off cannot list every new customer, so more may follow."""
    return reply_received_on > notices.record_cutoff(sent_on) if kind == "dbs" else reply_received_on >= sent_on


@dataclass(frozen=True)
class Thread:
    """`delivery` is the one that the clocks run from. `unsent` is a later notice that has not gone out."""

    round: Round
    today: date
    operator: Operator
    delivery: Delivery | None
    unsent: Notice | None
    attempt: Delivery | None
    replies: list[Reply]

    @property
    def sent_on(self) -> date | None:
        return self.delivery.sent_on if self.delivery else None

    @property
    def accepted(self) -> list[Reply]:
        """The accepted replies to the governing notice."""
        since = self.sent_on or date.max
        return [reply for reply in self.replies if reply.state == Reply.State.ACCEPTED and reply.received_on >= since]

    @property
    def received_on(self) -> date | None:
        """A reply shows that the notice had arrived by then."""
        recorded = self.delivery.received_on if self.delivery else None
        return recorded or min((reply.received_on for reply in self.accepted), default=None)

    @property
    def reply_due_on(self) -> date | None:
        if self.received_on is None:
            return None
        kind = self.operator.kind
        return self.round.moved(f"{kind}_response_due", reply_due(kind, self.received_on), self.today)[0]

    @property
    def unanswered(self) -> bool:
        """A reply that staff have yet to read is still a reply."""
        return not (self.accepted or any(reply.state == Reply.State.WAITING for reply in self.replies))

    def answered_by(self, day: date) -> bool:
        return any(
            closes_reply_period(self.operator.kind, self.sent_on, reply.received_on)
            for reply in self.accepted
            if self.sent_on and reply.received_on <= day
        )


def replies_for(site: Site, kind: str) -> list[Reply]:
    rows = REPLY_MODELS[kind].objects.filter(held_by(site, "delivery__site"))
    return list(rows.select_related("delivery__operator"))


def threads_of(site: Site, item: Round, kind: str) -> list[Thread]:
    """One for each active operator, and for any other who was notified."""
    governing = item.governing(kind)
    operators = {operator.pk: operator for operator in item.operators_of(kind)}
    operators |= {row.operator.pk: row.operator for row in governing.values() if row.operator}
    issued = Notice.objects.filter(site=item.owner_id, operator__kind=kind, design_sha256=design_sha256(site, kind))
    latest = {notice.operator_id: notice for notice in issued.order_by("pk")}
    attempts = Delivery.objects.filter(site=item.owner_id, sent_on=None, void_reason="").select_related("mail")
    attempted = {attempt.notice_id: attempt for attempt in attempts}
    replies = [reply for reply in replies_for(site, kind) if reply.delivery.site_id == item.owner_id]
    threads = []
    for pk, operator in operators.items():
        delivery, unsent = governing.get(pk), latest.get(pk)
        if unsent and delivery and (delivery.notice_id or 0) >= unsent.pk:
            unsent = None
        own = [reply for reply in replies if reply.delivery.operator_id == pk]
        threads.append(
            Thread(item, site.today(), operator, delivery, unsent, attempted.get(unsent.pk) if unsent else None, own)
        )
    return threads
