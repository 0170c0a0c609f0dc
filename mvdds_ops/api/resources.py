"""Which records the API serves, under which names, and what the admin allows for each."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.apps import apps
from django.contrib import admin
from django.contrib.admin.utils import flatten_fieldsets
from django.db.models import Model, QuerySet

from mvdds_ops.core.access import may_view, permission_name, visible
from mvdds_ops.core.offers import Action, offers_of
from mvdds_ops.errors import Refused

ALL = ("add", "change", "delete")
NO_ADD = ("change", "delete")


@dataclass(frozen=True)
class Resource:
    """`verbs` are the plain writes it takes. `parent` is the field whose admin page edits it as an inline.

    `first_action` is an action whose inputs may come with a new record, as they do on the admin's page for adding one.
    """

    name: str
    label: str
    verbs: tuple[str, ...] = ()
    parent: str = ""
    first_action: str = ""

    @cached_property
    def model(self) -> Any:
        return apps.get_model(self.label)

    @cached_property
    def model_admin(self) -> Any:
        """None for a record that has no page of its own, which is then read-only."""
        if not self.parent:
            return admin.site._registry.get(self.model)
        owner = admin.site.get_model_admin(self.model._meta.get_field(self.parent).related_model)
        return next(inline for inline in owner.inlines if inline.model is self.model)(owner.model, admin.site)

    @cached_property
    def first_offer(self) -> Action | None:
        return next((offer for offer in offers_of(self.model, Action) if offer.name == self.first_action), None)

    @property
    def is_searchable(self) -> bool:
        return bool(getattr(self.model_admin, "search_fields", None))

    def _subject(self, record: Any) -> Any:
        return getattr(record, self.parent, None) if self.parent else record

    def has_permission(self, user: Any, verb: str) -> bool:
        return may_view(user, self.model) if verb == "view" else user.has_perm(permission_name(self.model, verb))

    def allows(self, request: Any, verb: str, record: Any = None) -> bool:
        """The admin's own answer, which can depend on the record's state."""
        if self.model_admin is None:
            return verb == "view" and may_view(request.user, self.model)
        arguments = [] if verb == "add" and not self.parent else [self._subject(record)]
        return getattr(self.model_admin, f"has_{verb}_permission")(request, *arguments)

    def rows(self, request: Any) -> QuerySet:
        if self.model_admin is None:
            return visible(self.model._default_manager.all(), request.user)
        return self.model_admin.get_queryset(request).defer(None)

    def search(self, request: Any, rows: QuerySet, text: str) -> QuerySet:
        rows, may_repeat = self.model_admin.get_search_results(request, rows, " ".join(text.split()[:10]))
        return rows.distinct() if may_repeat else rows

    def read_only(self, request: Any, record: Any) -> set[str]:
        """The fields that the admin's form would not let this user set on this record."""
        subject = self._subject(record)
        on_form = set(flatten_fieldsets(self.model_admin.get_fieldsets(request, subject)))
        settable = on_form - set(self.model_admin.get_readonly_fields(request, subject))
        if self.parent:
            settable = settable - {self.parent} if record else settable | {self.parent}
        return {field.name for field in self.model._meta.get_fields()} - settable

    def delete(self, request: Any, record: Model) -> None:
        if self.parent:
            siblings = self.model._default_manager.filter(**{self.parent: self._subject(record)})
            if siblings.count() <= (self.model_admin.min_num or 0):
                raise Refused(f"The {self.parent} needs at least one {record._meta.verbose_name}.")
            record.delete()
            return
        _, _, lacking, _ = self.model_admin.get_deleted_objects([record], request)
        if lacking:
            raise Refused(f"This would also delete records that you may not: {', '.join(sorted(map(str, lacking)))}.")
        self.model_admin.delete_model(request, record)


# Programs depend on these names, so they are written out and not derived from labels that may be reworded.
RESOURCES = [
    Resource("licensees", "licenses.Licensee", ALL),
    Resource("licenses", "licenses.License", ALL, first_action="set-counties"),
    Resource("counties", "licenses.County"),
    Resource("county-holdings", "licenses.CountyHolding"),
    Resource("term-filings", "licenses.LicenseFiling", ("delete",)),
    Resource("fcc-orders", "licenses.FccOrder", ALL),
    Resource("border-files", "licenses.BorderFile", ALL),
    Resource("partitions", "licenses.Partition", NO_ADD),
    Resource("parties", "licenses.Party", ALL),
    Resource("interests", "licenses.Interest", ALL),
    Resource("gross-revenues", "licenses.GrossRevenue", ALL),
    Resource("ownership-reviews", "licenses.OwnershipReview"),
    Resource("cable-overlaps", "licenses.CableOverlap", ALL),
    Resource("cable-waivers", "licenses.CableWaiver", ALL),
    Resource("divestitures", "licenses.Divestiture", ALL),
    Resource("sites", "stations.Site", ALL),
    Resource("antennas", "stations.Antenna", ALL, parent="site"),
    Resource("antenna-patterns", "stations.AntennaPattern", ALL),
    Resource("studies", "stations.Study"),
    Resource("design-searches", "stations.DesignSearch"),
    Resource("coverages", "stations.Coverage"),
    Resource("subscriber-links", "stations.SubscriberLink", NO_ADD),
    Resource("plans", "stations.Plan"),
    Resource("surface-tiles", "stations.SurfaceTile", NO_ADD),
    Resource("terrain-tiles", "stations.TerrainTile", NO_ADD),
    Resource("operators", "stations.Operator", ALL),
    Resource("operator-lists", "stations.OperatorList", ("add",)),
    Resource("surveys", "stations.Survey", ("change",)),
    Resource("dbs-receivers", "stations.DbsReceiver", ALL),
    Resource("unlocated-dishes", "stations.UnlocatedDish"),
    Resource("ngso-receivers", "stations.NgsoReceiver", ALL),
    Resource("waivers", "stations.Waiver", ALL),
    Resource("spacing-agreements", "stations.SpacingAgreement", ALL),
    Resource("coordination-agreements", "stations.CoordinationAgreement", ALL),
    Resource("incumbents", "stations.Incumbent", ALL),
    Resource("incumbent-lists", "stations.IncumbentList", ALL),
    Resource("incumbent-agreements", "stations.IncumbentAgreement", ALL),
    Resource("notices", "stations.Notice"),
    Resource("deliveries", "stations.Delivery"),
    Resource("dbs-replies", "stations.DbsReply"),
    Resource("ngso-replies", "stations.NgsoReply"),
    Resource("site-events", "stations.SiteEvent"),
    Resource("assessments", "stations.Assessment"),
    Resource("clearances", "stations.Clearance"),
    Resource("papers", "stations.Paper"),
    Resource("commissionings", "stations.Commissioning"),
    Resource("complaints", "complaints.Complaint", ("add", "change")),
    Resource("complaint-candidates", "complaints.Candidate"),
    Resource("complaint-notes", "complaints.Note"),
    Resource("complaint-messages", "complaints.Message"),
    Resource("complaint-photos", "complaints.Photo"),
    Resource("complaint-visits", "complaints.Visit"),
    Resource("complaint-remedies", "complaints.Remedy"),
    Resource("reply-templates", "complaints.ReplyTemplate", ALL),
    Resource("channels", "reports.Channel", ALL),
    Resource("subscriptions", "reports.Subscription", ALL),
    Resource("transmissions", "reports.Transmission", ALL),
    Resource("outages", "reports.Outage", ALL),
    Resource("annual-reports", "reports.AnnualReport", NO_ADD),
    Resource("packages", "reports.Package", NO_ADD),
    Resource("package-attachments", "reports.Attachment"),
    Resource("proceedings", "reports.Proceeding", ALL),
    Resource("jobs", "core.Job"),
    Resource("inbox", "core.IncomingMail"),
    Resource("outbox", "core.Mail"),
    Resource("past-imports", "core.RecordImport"),
]


def resource_of(model: type[Model]) -> Resource | None:
    return next((resource for resource in RESOURCES if resource.model is model), None)
