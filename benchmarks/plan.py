"""Planning a market on real terrain, beside one gdal_viewshed run for each candidate.

    python -m benchmarks.plan [CANDIDATES [MORE]]

The ground is the demo's Tennessee grid, mirrored to fill a degree. It runs in one process. Needs gdal-bin from apt.
"""

import resource
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.cbook import get_sample_data
from pyproj import Transformer

from benchmarks.receiver_import import main, timed
from benchmarks.terrain import run


def compare(count: int = 200, more: int = 2000) -> None:
    import shapely
    from django.core.files.base import ContentFile

    from licenses.models.licenses import License
    from licenses.queries.area import area_of
    from mvdds_ops.core.records.actions import import_file
    from mvdds_ops.core.tables.writers import csv_bytes
    from stations.actions.plans import designs_of, new_plan, result_of
    from stations.actions.terrain import add_terrain
    from stations.queries.plan_market import PIECE, Settings
    from stations.queries.plan_result import Goal

    folder, draw = Path(tempfile.mkdtemp()), np.random.default_rng(1)
    heights = get_sample_data("jacksboro_fault_dem.npz")["elevation"]
    margins = [((1201 - size) // 2, (1202 - size) // 2) for size in heights.shape]
    np.pad(heights, margins, "reflect").astype(">i2").tofile(folder / "N36W085.hgt")
    add_terrain([folder / "N36W085.hgt"])
    import_file("licensees", b"name\nExample")
    import_file(
        "licenses",
        b"call_sign,licensee,market_code,granted_on,counties\nWQ1,Example,MVD061,2025-03-03,47013 47151 47129",
    )
    area = area_of(license := License.objects.get())

    def places(wanted: int) -> list[list[float]]:
        points = draw.uniform((36.15, -84.85), (36.6, -84.15), (4 * wanted, 2))
        return points[shapely.contains_xy(area, points[:, 1], points[:, 0])][:wanted].round(5).tolist()

    import_file("dbs_receivers", csv_bytes(["lat", "lon"], places(2000)))

    def plan(wanted: int) -> None:
        towers = ContentFile(
            csv_bytes(["lat", "lon", "height_agl_m"], ([*each, 45] for each in places(wanted))), "t.csv"
        )
        made = new_plan(license, None, towers, Settings(), Goal(sites=min(wanted, 20)))
        result = result_of(
            made, {k: v for first in range(0, wanted, PIECE) for k, v in designs_of(made, first).items()}
        )
        print(f"  {wanted:,} candidates: {result['population_served']:,} people, bound {result['upper_bound']:,}")

    run(folder, "gdalwarp -ot Float32 -t_srs EPSG:26916 -tr 30 30 N36W085.hgt utm.tif")
    to_utm = Transformer.from_crs(4269, 26916).transform
    commands = [
        "gdal_viewshed -ox {} -oy {} -oz 45 -tz 5 -md 20000 -cc 0.75 utm.tif seen.tif".format(*to_utm(*each))
        for each in places(20)
    ]
    peer_s = timed(lambda: [run(folder, command) for command in commands])[0] / len(commands)
    plan(2)
    ours_s = timed(lambda: plan(count))[0]
    print(f"{ours_s:.1f} s, against {peer_s:.3f} s for one viewshed: {ours_s / count / peer_s:.2f} times (target: 3)")
    if more:
        more_s = timed(lambda: plan(more))[0]
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{more_s:.0f} s: {more_s / ours_s:.1f} times as long (target: 12), in {peak_mb:,.0f} MB (target: 2,048)")


if __name__ == "__main__":
    main(compare)
