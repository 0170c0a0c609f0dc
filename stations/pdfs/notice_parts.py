"""The longer items of a notice: the antenna patterns and the survey."""

from collections.abc import Iterator
from functools import lru_cache
from hashlib import sha256

import numpy as np

from mvdds_ops.core.pdf import Pdf
from mvdds_ops.core.tables.writers import csv_bytes
from mvdds_ops.figures import png_of
from mvdds_ops.radio.transmit import Pattern
from mvdds_ops.rules.siting import NGSO_SPACING
from stations.engine.checks import floored
from stations.engine.contour import contour_polygon
from stations.engine.inputs import SiteSpec
from stations.engine.operator_copy import dishes_of
from stations.engine.plain_text import favorable_text
from stations.engine.receiver_results import EXCEEDS, STATUS_LABELS, STATUSES, ReceiverResults
from stations.models.operators import Operator
from stations.models.sites import Site
from stations.models.studies import Study
from stations.models.surveys import Survey
from stations.queries.specs import site_spec
from stations.queries.studies import name_in_study, receiver_results

LEAST_LISTED, MOST_LISTED = 20, 1000


def degrees_minutes_seconds(value_deg: float, hemispheres: str) -> str:
    minutes, hundredths = divmod(round(abs(value_deg) * 360_000), 6000)
    return f"{minutes // 60}° {minutes % 60:02d}′ {hundredths / 100:05.2f}″ {hemispheres[value_deg < 0]}"


@lru_cache(maxsize=16)
def _pattern_png(pattern: Pattern) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 2.1), layout="constrained")
    around, up = np.linspace(-180, 180, 721), np.linspace(-90, 90, 721)
    cuts = [
        (around, pattern.gain_db(around, 0 * around), "Azimuth, clockwise from the main beam (°)", 60),
        (up, pattern.gain_db(0 * up, up), "Elevation, up from the main beam (°)", 30),
    ]
    for axes, (angles, gains, label, step) in zip(figure.subplots(1, 2), cuts, strict=True):
        axes.plot(angles, gains, color="#1f3a56")
        axes.set(xlim=(angles[0], angles[-1]), xticks=np.arange(angles[0], angles[-1] + 1, step), ylim=(-45, 2))
        axes.set_xlabel(label, fontsize=8)
        axes.set_ylabel("Gain relative to peak (dB)", fontsize=8)
        axes.tick_params(labelsize=7)
        axes.grid(color="#d5dbe2")
    return png_of(figure, dpi=150)


def add_patterns(pdf: Pdf, site: Site) -> None:
    names: dict[Pattern, list[str]] = {}
    for antenna in site_spec(site).antennas:
        names.setdefault(antenna.pattern, []).append(antenna.name)
    for pattern, users in names.items():
        pdf.image(_pattern_png(pattern), f"Antenna {', '.join(users)}: {pattern.description}")


def _surveys(study: Study, operator: Operator) -> Iterator[tuple[str, str]]:
    """When and by whom this operator's dishes were looked for. Another center could give away a candidate tower."""
    import shapely

    place = study.result["site"]["latitude"], study.result["site"]["longitude"]
    listed = [
        each for each in study.inputs["the dish surveys"]["surveys"] if each["operator_id"] in (None, operator.pk)
    ]
    areas = dict(Survey.objects.filter(pk__in=[each["id"] for each in listed]).values_list("pk", "area"))
    contour = contour_polygon(*place, study.contour_m)
    for survey in listed:
        area, described = areas.get(survey["id"]), survey["area_description"]
        if area and not shapely.make_valid(shapely.from_wkb(bytes(area.wkb))).intersects(contour):
            continue
        if area and not described.endswith(f" of {place[0]:.5f}, {place[1]:.5f}"):
            described = "An area that takes in part or all of the EPFD contour"
        yield f"Survey of {survey['surveyed_on']}", described + (survey["author"] and f", by {survey['author']}")


def _own_dishes(study: Study, operator: Operator) -> tuple[ReceiverResults, np.ndarray]:
    """With their order: those over the limit, then the rest by margin."""
    results = dishes_of(receiver_results(study), name_in_study(operator, study))
    return results, np.lexsort((results.margin_db, results.status != EXCEEDS))


def dish_list_csv(study: Study, operator: Operator) -> bytes:
    results, _ = _own_dishes(study, operator)
    return csv_bytes(results.csv_header, results.csv_rows())


def add_dish_list(pdf: Pdf, study: Study, operator: Operator) -> None:
    """The rest of the survey's results, after the signature."""
    results, ours = _own_dishes(study, operator)
    if len(ours) > (listed := _listed_first(results)):
        pdf.page_break()
        pdf.heading("Appendix: the other dishes assessed")
        if len(ours) > MOST_LISTED:
            pdf.text(
                f"This ends at the {MOST_LISTED:,} with the least margin. The attached list has all {len(ours):,}."
            )
        _add_table(pdf, results, ours[listed:MOST_LISTED])


def _add_table(pdf: Pdf, results: ReceiverResults, rows: np.ndarray) -> None:
    pdf.table(
        ["Dish", "Latitude, longitude", "Distance (m)", "EPFD", "Limit", "Margin (dB)", "Result"],
        [
            [
                ", ".join(filter(None, [row["id"], row["address"]])),
                f"{row['latitude']:.5f}, {row['longitude']:.5f}",
                f"{row['distance_m']:,.0f}",
                f"{row['epfd_dbw_m2_4khz']:.2f}",
                f"{row['limit_dbw_m2_4khz']:.1f}",
                f"{floored(row['margin_db']):.2f}",
                STATUS_LABELS[row["status"]],
            ]
            for row in results.rows(rows)
        ],
        widths=[5.4, 3.9, 2, 1.8, 1.6, 1.7, 2.9],
        right=[2, 3, 4, 5],
        empty="The survey found no such dish near the site.",
    )
    pdf.note("EPFD and its limit are in dBW/m² in 4 kHz.")


def _listed_first(results: ReceiverResults) -> int:
    return min(max(int(np.count_nonzero(results.margin_db <= 0)), LEAST_LISTED), MOST_LISTED)


def add_survey(pdf: Pdf, study: Study, operator: Operator) -> None:
    results, ours = _own_dishes(study, operator)
    counts, listed = results.counts, _listed_first(results)
    if counts["exceeds"]:
        pdf.callout(
            "attention",
            f"Over the limit without an agreement: {counts['exceeds']:,} of these dishes",
            "Operation will not begin until each is under the limit or its customer has agreed in writing "
            "(§101.1440(a) and (c)).",
        )
    pdf.text(f"These figures cover the surveyed dishes of {operator.name}, and those whose provider is unknown.")
    totals = [(STATUS_LABELS[status], f"{counts[status]:,}") for status in STATUSES]
    pdf.facts([*_surveys(study, operator), ("Dishes assessed", f"{len(ours):,}"), *totals])
    digest = sha256(dish_list_csv(study, operator)).hexdigest()
    pdf.text(f"The full list, with the result at each dish, is attached as a CSV file. Its SHA-256 is {digest}.")
    if len(ours) > listed:
        pdf.text(f"The {listed:,} dishes with the least margin:")
    _add_table(pdf, results, ours[:listed])
    if claims := [fact for fact in study.rests_on if fact["claim"] and fact["rule"] != NGSO_SPACING.citation]:
        pdf.text("Across all operators' dishes, the result rests on:")
        pdf.bullets(favorable_text(fact, with_dishes=False) for fact in claims)
    site, terrain = study.site, study.result["terrain"]
    satellites = SiteSpec.from_json(study.result["site"]).assumptions.satellites_deg_west
    pdf.heading("Method", 2)
    pdf.text(
        "EPFD was calculated at each dish with the formula of §101.105(a)(4)(ii)(A), from the transmit patterns "
        "above and the dish's off-axis gain toward the site while it points at the worst of its satellites. "
        "It was compared with the limit of the region where the dish stands. "
        + (
            "Terrain shielding was credited only on paths whose ground is known."
            if terrain
            else "No credit was taken for terrain shielding."
        )
        + " Where the ground is unknown, the levels listed are those of level ground."
    )
    pdf.facts(
        [
            ("Dish assumed", site.dish_description),
            ("Satellites assumed (° west)", ", ".join(f"{position:g}" for position in satellites)),
            ("Interference scaling factor", f"{site.interference_factor_db:g} dB"),
            ("Terrain", terrain or "None"),
            ("Greatest reach of the EPFD contour", f"{max(study.contour_m):,.0f} m"),
            ("Study", f"Number {study.pk} of {study.as_of}, SHA-256 {study.sha256}"),
        ]
    )
