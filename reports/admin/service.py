from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from licenses.forms.licenses import WithdrawalForm
from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Action, offer
from mvdds_ops.core.templatetags.ui import badge
from reports.actions.outages import withdraw_outage
from reports.forms.service import SitePeriodForm
from reports.models.channels import Channel
from reports.models.service import Outage, SitePeriod, Subscription, Transmission
from reports.wording import time_text


@admin.register(Channel)
class ChannelAdmin(RecordAdmin):
    empty_help = "A channel is added when a service record first names it. Add one here to give its frequencies."
    list_display = ["name", "license", "frequencies", "consent"]
    list_filter = ["local_broadcast", "license"]
    list_select_related = ["license"]
    search_fields = ["name", "broadcast_station", "license__call_sign"]
    fieldsets = [
        (None, {"fields": ["license", "name", "lower_edge_mhz", "upper_edge_mhz", "retired_on"]}),
        (
            "Local broadcast signal and retransmission consent (§101.1403)",
            {
                "fields": [
                    *("local_broadcast", "broadcast_station", "consent_starts_on", "consent_expires_on"),
                    *("consent_document", "consent_exception"),
                ]
            },
        ),
    ]

    @admin.display(description="Frequencies", ordering="lower_edge_mhz")
    def frequencies(self, channel: Channel) -> str:
        if channel.width_mhz is None:
            return "Not recorded"
        return f"{channel.lower_edge_mhz:,.10g} to {channel.upper_edge_mhz:,.10g} MHz"

    @admin.display(description="Retransmission consent")
    def consent(self, channel: Channel) -> str:
        return badge(*channel.consent_on(channel.license.today()))


@admin.register(Subscription)
class SubscriptionAdmin(RecordAdmin):
    empty_help = "Import the export of your billing system, or add a subscription."
    list_display = ["subscriber_id", "license", "channels", "started_on", "ended_on"]
    list_filter = ["license"]
    list_select_related = ["license"]
    search_fields = ["^subscriber_id"]
    is_long = True
    show_full_result_count = False

    @admin.display(description="Channel", ordering="channel")
    def channels(self, row: Subscription) -> str:
        return row.channel or "All"


class SitePeriodAdmin(RecordAdmin):
    form = SitePeriodForm
    list_filter = ["site__license"]
    list_select_related = ["site__license"]
    search_fields = ["site__name", "=channel"]
    show_full_result_count = False

    def get_field_queryset(self, db: Any, db_field: Any, request: HttpRequest) -> QuerySet:
        return super().get_field_queryset(db, db_field, request).filter(revision_of=None).select_related("license")

    @admin.display(description="Site", ordering="site__name")
    def site_name(self, row: SitePeriod) -> str:
        return f"{row.site.name} ({row.site.license.call_sign})"

    @admin.display(description="Channel", ordering="channel")
    def channels(self, row: SitePeriod) -> str:
        return row.channel or "All"

    @admin.display(description="Start", ordering="started_at")
    def start(self, row: SitePeriod) -> str:
        return time_text(row.started_at, row.site.license.time_zone)

    @admin.display(description="End", ordering="ended_at")
    def end(self, row: SitePeriod) -> str:
        return time_text(row.ended_at, row.site.license.time_zone)


@admin.register(Transmission)
class TransmissionAdmin(SitePeriodAdmin):
    empty_help = "Import the export of your network monitoring, or add a period in which a site sent a channel."
    list_display = ["site_name", "channels", "start", "end", "local"]
    fields = ["site", "channel", "started_at", "ended_at", "local_broadcast"]

    @admin.display(description="Local broadcast", ordering="local_broadcast")
    def local(self, row: Transmission) -> str:
        return "Yes" if row.local_broadcast else "No"


@admin.register(Outage)
class OutageAdmin(SitePeriodAdmin):
    empty_help = "Import or add the times that a site or channel was down. A suspended site needs no entry."
    list_display = ["site_name", "channels", "start", "end", "reason"]
    fields = ["site", "channel", "started_at", "ended_at", "reason"]


offer(
    Outage,
    Action(
        "withdraw",
        "Withdraw",
        withdraw_outage,
        WithdrawalForm,
        help="For an outage that was recorded in error. Add the right one afterward, if there was one.",
        done="The outage was withdrawn.",
        permission="reports.delete_outage",
    ),
)
