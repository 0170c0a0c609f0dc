"""An FCC order names its site in words. These keep a stricter one with the site, whatever happens to the site."""

from typing import Any

import numpy as np

from licenses.actions.consummation import copy_to
from licenses.models.licenses import License
from licenses.models.orders import LIMITS, FccOrder
from mvdds_ops.errors import Refused
from stations.engine.limits import Limits
from stations.models.sites import Site
from stations.models.studies import Study, Verdict

# The limits that are a least distance. The others are a highest level.
_LEAST = ("ngso_spacing", "border")
_TERMS = ("license_id", "released_on", "subject", "site_name", "value", "ends_on")


def is_stricter(order: FccOrder, license: License) -> bool:
    """Than the rule. The EPFD limit is by region, so that is anywhere among the license's sites and counties."""
    from mvdds_ops.atlas.counties import county

    if order.subject not in LIMITS or order.value is None:
        return False
    if order.subject != "epfd":
        rule = Limits().value(order.subject)
        return order.value > rule if order.subject in _LEAST else order.value < rule
    places: list[Any] = [*license.sites.all(), *map(county, license.county_codes())]
    limits = Limits().epfd_at(
        np.array([each.latitude for each in places]), np.array([each.longitude for each in places])
    )
    return bool((order.value < limits).any())


def _named(license_id: int, name: str) -> list[FccOrder]:
    orders = FccOrder.objects.filter(license=license_id).exclude(site_name="")
    return [order for order in orders if order.site_name.casefold() == name.strip().casefold()]


def orders_follow_site(instance: Site, raw: bool = False, **details: Any) -> None:
    """Before a site is saved under another name, or moved to another license by an edit or a partition."""
    stored = None if raw or instance.revision_of_id else Site.objects.filter(pk=instance.pk).first()
    if stored is None or (stored.name, stored.license_id) == (instance.name, instance.license_id):
        return
    user = instance.credited[0]
    for order in _named(stored.license_id, stored.name):
        order.site_name = instance.name.strip()
        if stored.license_id == instance.license_id:
            order.credit(user, f"The site was renamed from {stored.name}").save()
        elif is_stricter(order, stored.license):
            copy_to(instance.license, [order], user)


def guard_order(instance: FccOrder, raw: bool = False, origin: Any = None, **details: Any) -> None:
    """Before an order is saved or deleted. A limit that has failed a site is not dropped or eased with no reason."""
    stored = None if raw or instance.credited[1] else FccOrder.objects.filter(pk=instance.pk).first()
    if stored is None or not is_stricter(stored, stored.license):
        return
    if origin is None and all(getattr(stored, name) == getattr(instance, name) for name in _TERMS):
        return
    failed = Study.objects.filter(site__license=stored.license_id, verdict=Verdict.FAIL)
    for check in failed.values_list(f"result__checks__{stored.subject}", flat=True):
        if check and check["status"] == Verdict.FAIL and stored.citation in check["rule"]:
            raise Refused(
                f"A site has failed its study under {stored.citation}. If that was recorded in error, use Withdraw on "
                "the order's page and say why. If the FCC has changed the limit, record its later order."
            )
