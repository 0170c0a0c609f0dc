"""The queue of dishes that have an address and no position."""

from django.contrib import admin

from mvdds_ops.core.admin.base import ReadOnlyAdmin
from mvdds_ops.core.admin.bulk import for_selected
from mvdds_ops.core.offers import Action, offer
from stations.actions.unlocated import correct_address, place_dish, remove_unlocated
from stations.forms.surveys import RemovalForm
from stations.forms.unlocated import AddressForm, PlaceDishForm
from stations.models.receivers import UnlocatedDish


@admin.register(UnlocatedDish)
class UnlocatedDishAdmin(ReadOnlyAdmin):
    section = "Protection"
    menu_order = 35
    list_display = ["address", "identifier", "operator", "why", "set_aside"]
    list_filter = [("set_aside", admin.EmptyFieldListFilter), "why"]
    list_select_related = ["operator"]
    search_fields = ["address", "identifier"]
    fields = ["address", "why", "identifier", "operator", "installed_on", "survey", "set_aside"]
    actions = [for_selected("set-aside", "Set aside: not a dish")]
    empty_help = "A dish whose address could not be located waits here, and holds the studies near it incomplete."


offer(
    UnlocatedDish,
    Action(
        "place",
        "Place on the map",
        place_dish,
        form=PlaceDishForm,
        help="The map shows the address points with a similar address.",
        done="The dish is placed. Study the sites near it again.",
        primary=True,
    ),
    Action(
        "correct-address",
        "Try another spelling",
        correct_address,
        form=AddressForm,
        done="The dish is located. Study the sites near it again.",
    ),
    Action(
        "set-aside",
        "Set aside",
        remove_unlocated,
        form=RemovalForm,
        help="Only for a row that is not a dish, or that repeats one on record. It then holds up no study.",
        done="The row is set aside.",
        offered=lambda dish: not dish.set_aside,
        permission="stations.delete_unlocateddish",
    ),
)
