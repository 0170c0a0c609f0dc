"""The limits that apply to a site: the rules', unless an FCC order has replaced one."""

from collections.abc import Iterable

import numpy as np

from mvdds_ops.errors import InputError
from mvdds_ops.radio.geometry import Floats
from mvdds_ops.rules.levels import EIRP_LIMIT, PFD_LIMIT, REGIONS
from mvdds_ops.rules.siting import BORDER_EXCLUSION, NGSO_SPACING
from stations.engine.inputs import Order
from stations.engine.regions import regions_at

FIGURES = {"eirp": EIRP_LIMIT, "pfd": PFD_LIMIT, "ngso_spacing": NGSO_SPACING, "border": BORDER_EXCLUSION}


class Limits:
    """Of two orders on one limit, the later in the list governs."""

    def __init__(self, orders: Iterable[Order] = ()) -> None:
        self._orders = {order.limit: order for order in orders}
        if unknown := self._orders.keys() - {"epfd", *FIGURES}:
            raise InputError(f"An order cannot replace {', '.join(sorted(unknown))}: a study has no such limit.")

    def order(self, name: str) -> Order | None:
        return self._orders.get(name)

    def value(self, name: str) -> float:
        return float((self.order(name) or FIGURES[name]).value)

    def cite(self, name: str, rule: str = "") -> str:
        rule = rule or FIGURES[name].citation
        return f"{rule}, as changed by {order.citation}" if (order := self.order(name)) else rule

    @property
    def epfd_by_region(self) -> Floats:
        return np.array([(self.order("epfd") or region.limit).value for region in REGIONS], dtype=float)

    def epfd_at(self, latitude: Floats, longitude: Floats) -> Floats:
        return self.epfd_by_region[regions_at(latitude, longitude)]
