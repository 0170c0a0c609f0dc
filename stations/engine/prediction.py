"""The EPFD at one place, such as the home of someone who has complained."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING

from stations.engine.dish_levels import dish_levels
from stations.engine.epfd import judge
from stations.engine.inputs import Order, SiteSpec, StudyInputs
from stations.engine.receivers import DbsReceivers
from stations.engine.scene import Scene

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain


@dataclass(frozen=True)
class Prediction:
    epfd_dbw_m2_4khz: float
    limit_dbw_m2_4khz: float
    margin_db: float
    distance_m: float
    shielding_db: float


def predict_epfd(
    site: SiteSpec,
    latitude: float,
    longitude: float,
    *,
    terrain: "Terrain | None" = None,
    orders: Iterable[Order] = (),
    height_agl_m: float | None = None,
    ground_elevation_m: float | None = None,
    satellites_deg_west: Sequence[float] | str | None = None,
    shielding_db: float | None = None,
) -> Prediction:
    """What a study would find for a surveyed dish with these facts."""
    dish = DbsReceivers.of(
        [latitude],
        [longitude],
        height_agl_m=[height_agl_m],
        ground_elevation_m=[ground_elevation_m],
        satellites_deg_west=[satellites_deg_west],
        shielding_db=[shielding_db],
    )
    scene = Scene(site, terrain)
    found = judge(StudyInputs(site, date.min, orders=tuple(orders)), scene, dish, dish_levels(scene, dish)).results
    columns = found.epfd_dbw_m2_4khz, found.limit_dbw_m2_4khz, found.margin_db, found.distance_m, found.shielding_db
    return Prediction(*(float(column[0]) for column in columns))
