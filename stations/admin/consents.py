"""Customers' waivers, and agreements with NGSO operators and incumbents. A site's page links to its own."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseRedirect

from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.rules.modification import MOVE
from stations.models.consents import IncumbentAgreement, SpacingAgreement, Waiver


class ConsentAdmin(RecordAdmin):
    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> Any:
        response = super().response_add(request, obj, post_url_continue)
        if "_save" in request.POST and request.user.has_perm("stations.view_site"):
            return HttpResponseRedirect(obj.site.get_absolute_url())
        return response


@admin.register(Waiver)
class WaiverAdmin(ConsentAdmin):
    section = "Protection"
    menu_order = 50
    list_display = ["customer_name", "site", "receiver", "signed_on", "agreed_epfd_dbw_m2_4khz"]
    list_select_related = ["site", "receiver"]
    search_fields = ["customer_name", "site__name", "receiver__identifier"]
    autocomplete_fields = ["site", "receiver"]
    empty_help = "When a customer over the limit signs a waiver, record it from that dish's page in the site's study."


@admin.register(SpacingAgreement)
class SpacingAgreementAdmin(ConsentAdmin):
    section = "Protection"
    menu_order = 60
    list_display = ["operator", "site", "signed_on"]
    list_select_related = ["site", "operator"]
    search_fields = ["operator__name", "site__name"]
    autocomplete_fields = ["site"]
    empty_help = "Record an NGSO operator's written agreement to a site within 10 km of its receivers."

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["position"] if obj else []

    @admin.display(description="Holds for a site at")
    def position(self, agreement: SpacingAgreement) -> str:
        return f"{agreement.latitude:.6f}, {agreement.longitude:.6f}, or within {MOVE.value:g}″ of it"


@admin.register(IncumbentAgreement)
class IncumbentAgreementAdmin(ConsentAdmin):
    list_display = ["incumbent", "site", "signed_on", "agreed_ci_db"]
    list_select_related = ["site", "incumbent"]
    search_fields = ["incumbent__call_sign", "site__name"]
    autocomplete_fields = ["site", "incumbent"]
    empty_help = "When a study fails for a public-safety link, record any ratio agreed with its licensee from there."
