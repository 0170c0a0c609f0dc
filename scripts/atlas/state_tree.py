"""Build the tree of cells that mvdds_ops.atlas.states reads."""

from math import cos, hypot, radians

import numpy as np
import shapely

from mvdds_ops.atlas.states import LEVELS, OUTLINE_ERROR_KM, SPLIT

KM_PER_DEG = 111.2
# Farther from land than this, a point belongs to no state.
OFFSHORE_KM = 100
# State lines on open water are not midway between the shores, so off land every state counts that is up to
# this many times as far away as the nearest.
WATER_FACTOR = 3


def build_state_tree(codes, outlines):
    sets = {(): 0}
    blocks = [{} for _ in range(LEVELS)]

    def leaf(states):
        return sets.setdefault(tuple(sorted(states)), len(sets))

    def classify(x, y, width, height, near, level):
        """The value of each cell centered on x, y (km): a set's index, or the complement of a block's."""
        names, shapes = np.array(list(near)), np.array(list(near.values()))
        half = hypot(width, height) / 2
        distance = shapely.distance(shapes[:, None], shapely.points(x, y))
        nearest = distance.min(axis=0)
        from_land = nearest
        if level < LEVELS:
            cells = shapely.box(x - width / 2, y - height / 2, x + width / 2, y + height / 2)
            from_land = np.where(shapely.contains(shapely.union_all(shapes).buffer(0.001), cells), 0, nearest + half)
        reach = half + OUTLINE_ERROR_KM + WATER_FACTOR * from_land
        values = []
        for i, possible in enumerate((distance <= reach).T):
            if nearest[i] - half > OFFSHORE_KM:
                values.append(0)
            elif level == LEVELS or possible.sum() == 1 or (level and nearest[i] > 2 * half):
                values.append(leaf(names[possible].tolist()))
            else:
                radius = reach[i] + half
                window = shapely.box(x[i] - radius, y[i] - radius, x[i] + radius, y[i] + radius)
                offsets = (np.arange(SPLIT) + 0.5) / SPLIT - 0.5
                across, up = np.meshgrid(x[i] + offsets * width, y[i] + offsets * height)
                clipped = {name: near[name] & window for name in names[possible].tolist()}
                block = tuple(classify(across.ravel(), up.ravel(), width / SPLIT, height / SPLIT, clipped, level + 1))
                values.append(block[0] if len(set(block)) == 1 and block[0] >= 0 else ~store(level, block))
        return values

    def store(level, block):
        return blocks[level].setdefault(block, len(blocks[level]))

    root = np.zeros((180, 360), np.int32)
    coarse = shapely.STRtree(shapely.simplify(outlines, 0.02))
    for south in range(-17, 74):
        scale = np.array([KM_PER_DEG * cos(radians(south + 0.5)), KM_PER_DEG])
        boxes = shapely.box(np.arange(-180, 180), south, np.arange(-179, 181), south + 1)
        for west in np.unique(coarse.query(boxes, "dwithin", distance=OFFSHORE_KM / scale[0])[0]) - 180:
            cell = boxes[west + 180]
            gap_deg = coarse.query_nearest(cell, return_distance=True)[1][0]
            window = cell.buffer(1 + (WATER_FACTOR + 1) * gap_deg, join_style="mitre")
            near = {
                codes[i]: shapely.transform(part, lambda xy, scale=scale: xy * scale)
                for i in coarse.query(window, "intersects")
                if not (part := outlines[i] & window).is_empty
            }
            x, y = np.array([[west + 0.5], [south + 0.5]]) * scale[:, None]
            root[south + 90, west + 180] = classify(x, y, *scale, near, 0)[0]

    levels = {
        f"level_{i}": np.array(list(level), np.int16 if i == LEVELS - 1 else np.int32) for i, level in enumerate(blocks)
    }
    return {"root": root, "sets": np.array([" ".join(states) for states in sets]), **levels}
