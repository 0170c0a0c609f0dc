"""The study as a PDF, for the `study` command and for stored studies alike."""

from typing import TYPE_CHECKING, Any

from mvdds_ops.core.pdf import Pdf
from mvdds_ops.radio.transmit import TwoCut
from mvdds_ops.rules.levels import FLUX_UNIT
from stations.engine import ngso, plain_text, receiver_results
from stations.engine.checks import NO_VALUE, PASS
from stations.engine.explain import explain, path_to
from stations.engine.inputs import SiteSpec
from stations.engine.method_text import method_sections
from stations.engine.pdf_map import close_up_radius_m, map_png
from stations.engine.receiver_results import ReceiverResults
from stations.engine.result import STATUS_LABELS, without_ngso
from stations.engine.scene import ASSUMED, FROM_TERRAIN, GIVEN

if TYPE_CHECKING:
    from mvdds_ops.radio.terrain import Terrain

Summary = dict[str, Any]
WORST_SHOWN = 10
MOST_OVER_LIMIT_LISTED = 200
MOST_NGSO_LISTED = 50
_GROUND_SOURCES = {GIVEN: "as given", FROM_TERRAIN: "from the terrain", ASSUMED: "assumed, since none was given"}
_GLOSSARY = (
    "DBS: direct broadcast satellite. NGSO: non-geostationary satellite orbit. EIRP: equivalent isotropically radiated "
    "power. PFD: power flux density. EPFD: equivalent PFD, after a dish's off-axis discrimination and any shielding. "
    "Sections (§) are those of 47 CFR. A positive margin is on the lawful side."
)


def _verdict(pdf: Pdf, summary: Summary, results: ReceiverResults) -> None:
    pdf.callout(summary["verdict"], STATUS_LABELS[summary["verdict"]].upper(), summary["headline"])
    pdf.facts(
        [
            ("Highest lawful EIRP", plain_text.highest_eirp_text(summary)),
            ("DBS dishes", plain_text.counts_text(summary)),
            ("Terrain", summary["terrain"] or "None: the levels are those of level ground"),
        ]
    )
    pdf.image(*map_png(summary, results))
    if summary["facts"]:
        pdf.facts(map(tuple, summary["facts"]))


def _checks(pdf: Pdf, summary: Summary) -> None:
    pdf.heading("Checks")
    checks = sorted(summary["checks"].values(), key=lambda check: check["status"] == PASS)

    def number(text: str) -> str:
        return text.replace(" ", "\n", 1) if len(text) > 14 else text

    rows = [
        [f"{check['title']}\n{check['rule']}", STATUS_LABELS[check["status"]]]
        + [number(check[f"{name}_text"]) for name in ("value", "limit", "margin")]
        for check in checks
    ]
    pdf.table(["Check and rule", "Result", "Value", "Limit", "Margin"], rows, widths=[20, 6, 9, 9, 8], right=[2, 3, 4])
    pdf.note(_GLOSSARY)
    pdf.heading("Findings", 2)
    for check in (check for check in checks if check["status"] != PASS):
        text = " ".join([check["summary"], *check["details"]]) + (
            f"\nWhat to do: {check['remedy']}" * bool(check["remedy"])
        )
        pdf.callout(check["status"], f"{STATUS_LABELS[check['status']]}: {check['title']}", text)
    pdf.facts(
        (each["title"], " ".join([each["summary"], *each["details"]])) for each in checks if each["status"] == PASS
    )
    if facts := summary.get("rests_on"):
        pdf.heading("What the passing checks rest on", 2)
        pdf.bullets(map(plain_text.favorable_text, facts))
    if notes := [*summary["notes"], *([plain_text.left_out_text(summary)] if summary["left_out"] else [])]:
        pdf.heading("Notes and limits of this study", 2)
        pdf.bullets(notes)


def _dish_table(pdf: Pdf, worst: list[dict[str, Any]]) -> None:
    rows = [
        [
            "\n".join(filter(None, [row["id"], row["address"]])),
            f"{row['latitude']:.6f}, {row['longitude']:.6f}",
            f"{row['distance_m']:,.0f} m",
            f"{row['shielding_db']:.1f} dB",
            f"{row['epfd_dbw_m2_4khz']:.2f}",
            f"{row['limit_dbw_m2_4khz']:.1f}",
            f"{row['margin_db']:+.2f} dB",
            receiver_results.STATUS_LABELS[row["status"]],
        ]
        for row in worst
    ]
    header = ["Dish", "Position", "Distance", "Shielding", "EPFD", "Limit", "Margin", "Status"]
    # Beside an address, the position takes two lines too.
    dish, position = (30, 13) if any(row["address"] for row in worst) else (19, 24)
    pdf.table(header, rows, widths=[dish, position, 11, 11.5, 9, 8, 11.5, 17.5], right=range(2, 7))


def _others_over_the_limit(pdf: Pdf, summary: Summary, results: ReceiverResults) -> None:
    over = summary["receiver_counts"]["exceeds"] + summary["receiver_counts"]["waived"]
    if over > WORST_SHOWN:
        pdf.heading("Other dishes over the limit")
        if over > MOST_OVER_LIMIT_LISTED:
            pdf.note(
                f"This ends at the worst {MOST_OVER_LIMIT_LISTED} of {over:,}. The study's receiver list has them all."
            )
        _dish_table(pdf, results.rows(results.worst(min(over, MOST_OVER_LIMIT_LISTED))[WORST_SHOWN:]))


def _dishes(pdf: Pdf, summary: Summary, results: ReceiverResults) -> None:
    if not (worst := summary["worst_receivers"][:WORST_SHOWN]):
        return
    pdf.heading("Worst DBS receivers")
    if close_up_radius_m(summary) < 500 * summary["checks"]["ngso_spacing"]["limit"]:
        pdf.image(*map_png(summary, results, close_up=True))
    pdf.note(f"{len(worst)} of {len(results):,}, with those over the limit first. Levels are in {FLUX_UNIT}.")
    _dish_table(pdf, worst)
    working = explain(summary, results, worst[0]["index"])
    pdf.heading(f"{working.heading}, term by term")
    for title, terms in working.sections:
        rows = [[term.label, term.value_text, term.note] for term in terms]
        pdf.table([title, "", ""], rows, widths=[3, 2.6, 4.9], right=[1])


def _worst_path(pdf: Pdf, summary: Summary, results: ReceiverResults, terrain: "Terrain") -> None:
    from mvdds_ops.radio.profile import profile_png

    worst = summary["worst_receivers"][0]
    profile = path_to(summary, results, worst["index"], terrain)
    pdf.image(profile_png(profile), f"From the highest antenna to dish {worst['id']}. {profile.summary}")


def _ngso(pdf: Pdf, summary: Summary) -> None:
    if not (listed := summary["ngso_receivers"][:MOST_NGSO_LISTED]):
        return
    pdf.heading("Nearest NGSO receivers")
    pdf.note("Subscriber data, to be used for the spacing rule alone (§25.139(a)). Do not pass this copy on.")
    rows = [
        [
            row["id"],
            row["operator"],
            f"{row['latitude']:.6f}, {row['longitude']:.6f}",
            f"{row['distance_m'] / 1000:,.3f} km",
            ": ".join(filter(None, [ngso.STATUS_LABELS[row["status"]], row["reason"]])),
        ]
        for row in listed
    ]
    pdf.table(["Receiver", "Operator", "Position", "Distance", "Status"], rows, widths=[3, 5, 5, 3, 6], right=[3])


def _dates_text(dates: dict[str, Any]) -> str:
    lines = [f"{name}: {day or 'no notice'}" for name, day in dates["by_operator"].items()]
    other = dates["default"] or "No notice yet, so every receiver counts"
    return "\n".join([*lines, f"Any other: {other}" if lines else other])


def _site(pdf: Pdf, summary: Summary, site: SiteSpec) -> None:
    pdf.heading("Site and assumptions")
    ground, assumptions = summary["ground"], site.assumptions
    header = ["Antenna", "Height above ground", "EIRP, dBm per 24 MHz", "Occupied bandwidth", "Azimuth", "Downtilt"]
    rows = [
        [
            f"{site.antenna_label(index)}\n{antenna.pattern.description}",
            f"{antenna.height_agl_m:g} m",
            f"{antenna.eirp_dbm_per_24mhz:g}",
            f"{antenna.occupied_bandwidth_mhz:g} MHz",
            f"{antenna.azimuth_deg:g}°" if antenna.pattern.has_azimuth or antenna.downtilt_deg else NO_VALUE,
            f"{antenna.downtilt_deg:g}°",
        ]
        for index, antenna in enumerate(site.antennas)
    ]
    pdf.table(header, rows, widths=[11, 5, 5, 4.5, 3.5, 3.5], right=range(1, 6))
    pdf.facts(
        [
            ("Position (NAD83)", f"{site.latitude:.6f}, {site.longitude:.6f}"),
            (
                "Ground elevation",
                f"{ground['elevation_m']:,.1f} m above sea level, {_GROUND_SOURCES[ground['source']]}",
            ),
            ("Height above average terrain", plain_text.haat_text(summary)),
            ("Dish pattern", assumptions.dish.description),
            ("Dish height", f"{assumptions.dish_height_agl_m:g} m above ground, unless the survey gives one"),
            ("Satellites", ", ".join(f"{west:g}" for west in assumptions.satellites_deg_west) + "° W, unless surveyed"),
            ("Interference factor I", f"{assumptions.interference_factor_db:g} dB"),
            ("DBS notice", _dates_text(summary["dbs_notified_on"])),
            ("NGSO spacing judged for", _dates_text(summary["ngso_test_on"])),
            *(("FCC order", order["citation"]) for order in summary["orders"]),
        ]
    )
    for pattern in dict.fromkeys(each.pattern for each in site.antennas if isinstance(each.pattern, TwoCut)):
        from mvdds_ops.radio.pattern_plot import pattern_png

        pdf.image(pattern_png(pattern), f"{pattern.description}, in dB below the peak.", width=0.85)


def _around(pdf: Pdf, summary: Summary) -> None:
    pdf.heading("EPFD contour, in meters from the site", 2)
    steps, contour_m = range(0, 90, 10), summary["contour_m"]
    rows = [[f"{start}°", *(f"{contour_m[start + step]:,.0f}" for step in steps)] for start in range(0, 360, 90)]
    pdf.table(["Azimuth", *(f"+{step}°" for step in steps)], rows, right=range(1, 10))
    if radials := summary["haat"]["radials"]:
        pdf.heading("Terrain from 3 to 16 km, in meters", 2)
        rows = [
            [label, *("Unknown" if radial[name] is None else f"{radial[name]:,.0f}" for radial in radials)]
            for label, name in (("Mean elevation", "mean_elevation_m"), ("Antenna above it", "haat_m"))
        ]
        header = ["Radial", *(f"{radial['azimuth_deg']:g}°" for radial in radials)]
        pdf.table(header, rows, widths=[1.7] + [1] * len(radials), right=range(1, 9))


def study_pdf(
    summary: Summary, results: ReceiverResults, *, with_ngso: bool = True, terrain: "Terrain | None" = None
) -> bytes:
    """To send it to a DBS operator, give it an `operator_copy`. `terrain` adds the worst dish's path."""
    summary = summary if with_ngso else without_ngso(summary)
    site = SiteSpec.from_json(summary["site"])
    stamps = {
        "WHAT-IF: LEVEL GROUND": summary.get("assumes_level_ground"),
        "CONTAINS NGSO SUBSCRIBER DATA": summary["ngso_receivers"],
    }
    pdf = Pdf(
        f"Site study: {site.name}",
        f"MVDDS, 12.2–12.7 GHz, under 47 CFR Part 101. As of {summary['as_of']}.",
        stamp=" · ".join(text for text, applies in stamps.items() if applies),
    )
    _verdict(pdf, summary, results)
    _checks(pdf, summary)
    _dishes(pdf, summary, results)
    if terrain and summary["terrain"] and len(results):
        _worst_path(pdf, summary, results, terrain)
    _ngso(pdf, summary)
    _site(pdf, summary, site)
    _around(pdf, summary)
    pdf.heading("Method")
    pdf.facts(method_sections(site, with_terrain=bool(summary["terrain"])))
    pdf.heading("Inputs")
    pdf.note(f"Calculated by MVDDS Ops {summary['version']}. The hash of a file is that of its bytes.")
    rows = [[f"{source['label']}\n{source['name']}", source["sha256"]] for source in summary["sources"]]
    pdf.table(["Input", "SHA-256"], rows, widths=[3.2, 6.8])
    _others_over_the_limit(pdf, summary, results)
    return pdf.render()
