"""Searching poses: a coarse grid, then a climb from the best few."""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from mvdds_ops.errors import InputError
from mvdds_ops.radio.transmit import Isotropic, Sector
from stations.engine.design_space import Bounds, Estimate, Pose, present_pose
from stations.engine.inputs import SiteSpec

_CLIMBS = 2
_LOWEST_ANTENNA_M = 1.0


def spans(site: SiteSpec, bounds: Bounds) -> list[tuple[float, float]]:
    """The range of each part of a pose, narrowed to what every antenna can do and to what makes a difference."""
    now, patterns = present_pose(site), [antenna.pattern for antenna in site.antennas]
    low_m, high_m = bounds.height_agl_m or (now.height_agl_m, now.height_agl_m)
    lowest_now_m = min(antenna.height_agl_m for antenna in site.antennas)
    low_m = max(low_m, now.height_agl_m - lowest_now_m + min(_LOWEST_ANTENNA_M, lowest_now_m))
    if low_m > high_m:
        raise InputError(
            f"The strongest antenna must be at least {low_m:g} m up, to keep every antenna off the ground."
        )
    tilt, turn = bounds.downtilt_deg or (now.downtilt_deg, now.downtilt_deg), bounds.turn_deg
    tilts = [antenna.downtilt_deg - now.downtilt_deg for antenna in site.antennas]
    reachable = -90 - min(tilts), 90 - max(tilts)
    tilt = float(np.clip(tilt[0], *reachable)), float(np.clip(tilt[1], *reachable))
    if all(isinstance(pattern, Isotropic) for pattern in patterns):
        tilt, turn = (float(np.clip(now.downtilt_deg, *tilt)),) * 2, (float(np.clip(0, *turn)),) * 2
    return [(low_m, high_m), tilt, turn]


def _levels(span: tuple[float, float], step: float, most: int, now: float) -> list[float]:
    count = min(int(np.ceil((span[1] - span[0]) / step)) + 1, most)
    levels = np.clip([now, *np.linspace(*span, count).round()], *span)
    return list(dict.fromkeys(levels.tolist()))


class PoseSearch:
    def __init__(self, site: SiteSpec, bounds: Bounds, estimate: Estimate) -> None:
        self.spans, self.estimate, self.now = spans(site, bounds), estimate, present_pose(site)
        self.lowest_eirp = bounds.eirp_dbm_per_24mhz[0]
        widths = [each.pattern.beamwidth_az_deg for each in site.antennas if isinstance(each.pattern, Sector)]
        self.turn_step_deg = float(np.clip(min(widths, default=45) / 3, 4, 24))
        self.heights_m = _levels(self.spans[0], 10, 2, self.now.height_agl_m)

    def rank(self, pose: Pose) -> tuple[float, ...]:
        """Higher is better: enough power, then people, then land, then the least change."""
        people, area_km2, eirp = self.estimate.score(pose)
        change = sum(abs(new - old) for new, old in zip(pose, self.now, strict=True))
        return min(eirp - self.lowest_eirp, 0), people, round(area_km2, 2), round(eirp, 1), -change

    def _neighbors(self, pose: Pose, steps: tuple[float, float, float]) -> Iterator[Pose]:
        for part, sign in product(range(3), (-1, 1)):
            if steps[part]:
                moved = float(np.clip(pose[part] + sign * steps[part], *self.spans[part]))
                yield Pose._make([*pose[:part], moved, *pose[part + 1 :]])

    def _climb(self, pose: Pose, height_steps_m: tuple[float, ...]) -> Pose:
        for steps in zip(height_steps_m, (2, 1, 0.5, 0), (10, 5, 2, 1), strict=True):
            while (better := max([pose, *self._neighbors(pose, steps)], key=self.rank)) != pose:
                pose = better
        return pose

    def _best_at(self, height_m: float) -> Pose:
        tilts = _levels(self.spans[1], 3, 3, self.now.downtilt_deg)
        turns = _levels(self.spans[2], self.turn_step_deg, 91, 0.0)
        by_turn = [max((Pose(height_m, tilt, turn) for tilt in tilts), key=self.rank) for turn in turns]
        starts = sorted(by_turn, key=self.rank, reverse=True)[:_CLIMBS]
        return max((self._climb(start, (0, 0, 0, 0)) for start in starts), key=self.rank)

    def run(self, progress: Callable[[float], None]) -> tuple[Pose, Pose]:
        """The best pose, and the best at the allowed height nearest the present one."""
        found = []
        for done, height_m in enumerate(self.heights_m):
            progress(done / len(self.heights_m))
            found.append(self._best_at(height_m))
        # The best aim changes slowly with height, so the heights between start from the aims already found.
        aims = [pose[1:] for pose in found]
        for height_m in _levels(self.spans[0], 10, 5, self.now.height_agl_m):
            start = max((Pose(height_m, *aim) for aim in aims), key=self.rank)
            found.append(self._climb(start, (0, 0, 0, 0)))
        step_m = max(round((self.spans[0][1] - self.spans[0][0]) / 8), 1)
        return self._climb(max(found, key=self.rank), (step_m, max(step_m // 2, 1), 0, 0)), found[0]
