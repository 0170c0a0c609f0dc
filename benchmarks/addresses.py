"""Importing address points beside as many receivers, and locating ever more addresses among them.

python -m benchmarks.addresses [POINTS]
"""

import random

from benchmarks.receiver_import import main, timed

SUFFIXES = {"RD": "Road", "ST": "Street", "LN": "Lane", "AVE": "Avenue"}


def compare(count: int = 1_000_000) -> None:
    from mvdds_ops.atlas.locator import Found, locate_all
    from mvdds_ops.core.first_start import build_text_indexes
    from mvdds_ops.core.records.actions import import_file
    from mvdds_ops.core.tables.writers import csv_bytes
    from stations.queries.addresses import stored_points

    build_text_indexes()
    draw, letters = random.Random(1), str.maketrans("0123456789", "ABEKLOMRUT")
    streets = [f"X{str(number).translate(letters)} {draw.choice(list(SUFFIXES))}" for number in range(5000)]
    rows = [
        (
            at % 50 * 7 + 1,
            streets[at // 50 * 7 % len(streets)],
            f"TOWN {str(at // 5000).translate(letters)}",
            round(draw.uniform(35.5, 36.5), 6),
            round(draw.uniform(-84.5, -83.5), 6),
        )
        for at in range(count)
    ]
    content = csv_bytes(["number", "street", "city", "lat", "lon"], rows)
    dishes_s, points_s = (
        timed(lambda kind=kind: import_file(kind, content, name="points.csv"))[0]
        for kind in ("dbs_receivers", "address_points")
    )
    print(
        f"{count:,} address points: {points_s:.1f} s. As receivers: {dishes_s:.1f} s. Ratio {points_s / dishes_s:.2f}"
    )
    for wanted in (count // 100, count // 10):
        typed = [
            f"{number} {street.split()[0].title()} {SUFFIXES[street.split()[1]]} Apt 2, {town.title()}"
            for number, street, town, *_ in draw.sample(rows, wanted)
        ]
        found: list[object] = []
        took_s = timed(lambda typed=typed, found=found: found.extend(locate_all(typed, stored_points)))[0]
        assert all(isinstance(each, Found) for each in found)
        print(f"Locating {wanted:,}: {took_s:.2f} s, {took_s / wanted * 1e6:.0f} µs each")


if __name__ == "__main__":
    main(compare)
