from django.contrib import admin

from licenses.actions.orders import withdraw_order
from licenses.forms.licenses import WithdrawalForm
from licenses.models.orders import FccOrder
from mvdds_ops.core.admin.base import RecordAdmin
from mvdds_ops.core.offers import Action, offer

LIMIT_TERMS = (
    "EIRP is the transmitter's radiated power. EPFD is its equivalent power flux density at a satellite television "
    "(DBS) dish. PFD is its power flux density on the ground, which protects non-geostationary (NGSO) receivers."
)


@admin.register(FccOrder)
class FccOrderAdmin(RecordAdmin):
    section = "Licenses"
    menu_order = 40
    empty_help = "Record an order that waives a limit or extends a date. Studies, deadlines and filings then cite it."
    list_display = ["number", "license", "released_on", "effect"]
    list_filter = ["license"]
    list_select_related = ["license"]
    search_fields = ["number", "license__call_sign", "site_name"]
    fieldsets = [
        (None, {"fields": ["license", "number", "released_on", "document", "subject", "site_name", "conditions"]}),
        ("If it sets a limit", {"fields": ["value", "ends_on"], "description": LIMIT_TERMS}),
        ("If it moves a date", {"fields": ["original_due_on", "new_due_on"]}),
    ]


offer(
    FccOrder,
    Action(
        "withdraw",
        "Withdraw",
        withdraw_order,
        WithdrawalForm,
        help="Only for an order that was recorded in error. If the FCC has changed it, record the later order instead.",
        done="The order was withdrawn.",
        permission="licenses.delete_fccorder",
    ),
)
