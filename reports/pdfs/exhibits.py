"""The exhibits of a package."""

from typing import Any

from mvdds_ops.core.pdf import Pdf
from mvdds_ops.rules.service import BENCHMARK_SITES_PER_MILLION, DISCONTINUANCE_DAYS
from mvdds_ops.words import counted
from reports.models.packages import Package
from reports.models.proceedings import Proceeding
from reports.pdfs.attachments import PdfWithAttachments
from reports.queries.identity import Figures
from reports.queries.packages import disclosures
from reports.queries.readiness import Service
from reports.wording import dms_text, hours_text, share_text, time_text

UNWRITTEN = "[The licensee's statement is not yet written.]"
NAMED_SITES = 12
DETAIL_MARGIN_DEG = 0.03
SAFE_HARBOR = {
    "certifies_performance": "It has met its performance requirements.",
    "certifies_continuity": "It has continued to provide service at or above the level that met them.",
    "certifies_no_discontinuance": "It has not permanently discontinued service during the license term (§1.953).",
}


def _people(row: Figures) -> str:
    served, total = row["population_served"], row["population_total"]
    return f"{served:,} of {total:,} ({share_text(served, total)})"


def _land(row: Figures) -> str:
    served, total = row["area_km2_served"], row["area_km2_total"]
    return f"{served:,.0f} of {total:,.0f} km² ({share_text(served, total)})"


def service_facts(figures: Figures) -> list[tuple[str, object]]:
    rate = figures["sites_per_million"]
    per_million = "" if rate is None else f" ({rate:,.2f} per million people)"
    return [
        ("Population served", _people(figures)),
        ("Area served", _land(figures)),
        ("Sites delivering service", f"{figures['sites_operating']:,}{per_million}"),
    ]


def _map_png(service: Service, bounds: Any, height_in: float) -> bytes:
    from mvdds_ops.atlas.print_map import PrintMap

    chart = PrintMap(bounds, size_in=(7, height_in))
    chart.area(service.area, label="Licensed area, not served", fill="0.94", edge="black", width=1.6)
    chart.area(service.served, label="Served", fill="0.5", edge="", width=0)
    if sites := service.sites:
        names = [site.name if len(sites) <= NAMED_SITES else str(number) for number, site in enumerate(sites, 1)]
        latitudes, longitudes = [site.latitude for site in sites], [site.longitude for site in sites]
        chart.points(latitudes, longitudes, label="Transmitting site", marker="^", color="black", names=names)
    return chart.png()


def add_map(pdf: Pdf, figures: Figures, service: Service) -> None:
    """The whole area, and a closer view where the served part would be too small to read."""
    if service.area.is_empty:
        pdf.callout("fail", "There is no map", "The license has no counties on record.")
        return
    numbered = " Sites are numbered as in Exhibit 3." if len(service.sites) > NAMED_SITES else ""
    caption = f"Served and unserved areas of {figures['call_sign']} on {figures['as_of']}, §101.1413(c)(1).{numbered}"
    pdf.image(_map_png(service, service.area, 7.6), caption)
    if not service.served.is_empty and service.served.envelope.area < service.area.envelope.area / 10:
        around = service.served.envelope.buffer(DETAIL_MARGIN_DEG)
        pdf.image(_map_png(service, around, 7), f"The served area in detail.{numbered}")


def add_description(pdf: Pdf, package: Package, figures: Figures) -> None:
    pdf.note("§101.1413(c)(2)")
    pdf.text(package.service_description or UNWRITTEN)
    subscribers = f"{figures['history']['subscribers']:,}"
    pdf.facts(
        [*service_facts(figures), ("Subscribers", subscribers), ("Regulatory status", figures["regulatory_status"])]
    )
    pdf.heading("Service by county", 2)
    total = {**figures, "county": "Whole license", "fips": "", "sites": figures["sites_operating"]}
    pdf.table(
        ["County", "FIPS code", "People", "People served", "Share", "Area (km²)", "Served (km²)", "Share", "Sites"],
        (
            [row["county"], row["fips"], f"{row['population_total']:,}", f"{row['population_served']:,}"]
            + [share_text(row["population_served"], row["population_total"])]
            + [f"{row['area_km2_total']:,.0f}", f"{row['area_km2_served']:,.0f}"]
            + [share_text(row["area_km2_served"], row["area_km2_total"]), row["sites"]]
            for row in [*figures["counties"], total]
        ),
        widths=[7, 2.3, 3.2, 3.2, 2.5, 2.8, 2.8, 2.5, 2],
        right=range(2, 9),
    )
    pdf.heading("How service was found", 2)
    pdf.text(
        "Coverage is predicted, not measured. A place is served if it has line of sight to an operating site and its "
        "link budget closes. A place that several sites serve counts once, and only inside the licensed area. A "
        "county's area includes its inland water."
    )
    terrain = "None used: the ground is taken as level."
    if sources := "; ".join(figures["terrain_sources"]):
        terrain = (
            f"{sources}. A gap in it counts as not served. Around a site outside it, the ground is taken as level."
        )
    pdf.facts([("Population data", figures["population_source"]), ("Terrain", terrain), *figures["assumptions"]])


def add_transmitters(pdf: Pdf, package: Package, figures: Figures) -> None:
    pdf.note(
        "§101.1413(c)(2). Coordinates are NAD83. Height is that of the highest antenna, and radiated power (EIRP) "
        "that of the strongest."
    )
    pdf.table(
        [
            "",
            "Site",
            "Latitude",
            "Longitude",
            "County",
            "Height above ground (m)",
            "EIRP (dBm per 24 MHz)",
            "In service since",
        ],
        (
            [
                number,
                site["name"],
                dms_text(site["latitude"], "NS"),
                dms_text(site["longitude"], "EW"),
                site["county"].replace(" County,", ","),
            ]
            + ["" if site[name] is None else f"{site[name]:g}" for name in ("height_agl_m", "eirp_dbm_per_24mhz")]
            + [site["commenced_on"]]
            for number, site in enumerate(figures["sites"], 1)
        ),
        widths=[1.3, 5.4, 3.9, 4.2, 4, 2.5, 2.9, 3.3],
        right=(0, 5, 6, 7),
        empty=f"No site was operating on {figures['as_of']}.",
    )


def add_factors(pdf: Pdf, package: Package, figures: Figures) -> None:
    counties = figures["counties"]
    reached = [row for row in counties if row["population_served"]]
    pdf.heading("Niche markets, and people outside other licensees' service, §101.1413(b)(1)", 2)
    pdf.text(package.niche_markets or UNWRITTEN)
    pdf.facts(
        [
            ("Subscribers", f"{figures['history']['subscribers']:,}"),
            ("Counties with people served", f"{len(reached)} of {len(counties)}"),
        ]
    )
    pdf.heading("People with limited access to telecommunications, §101.1413(b)(2)", 2)
    pdf.text(package.limited_access or UNWRITTEN)
    sparse = sorted(reached, key=lambda row: row["population_total"] / row["area_km2_total"])[:5]
    pdf.table(
        ["Least densely settled counties served", "People per km²", "People served"],
        ([row["county"], f"{row['population_total'] / row['area_km2_total']:,.1f}", _people(row)] for row in sparse),
        widths=[5, 2, 4],
        right=(1, 2),
        empty="No county's people are served.",
    )
    pdf.heading("A significant portion of the population or land area, §101.1413(b)(3)", 2)
    pdf.text(package.significant_portion or UNWRITTEN)
    pdf.facts(service_facts(figures))
    if (missing := figures["sites_for_benchmark"]) is not None:
        result = f"needs {counted(missing, 'more site')} to reach it" if missing else "reaches it"
        pdf.note(
            f"Licensees use {BENCHMARK_SITES_PER_MILLION.value} {BENCHMARK_SITES_PER_MILLION.unit} as a benchmark. "
            f"It is not part of §101.1413. This license {result}."
        )


def add_disclosures(pdf: PdfWithAttachments, package: Package, figures: Figures) -> None:
    pdf.note(f"§101.1413(c)(3), as of {figures['as_of']}")
    if not package.disclosures_complete:
        pdf.callout("attention", "The licensee has not yet confirmed that these lists are complete")
    orders = disclosures(package, Proceeding.Kind.VIOLATION)
    for heading, dated, rows in [
        ("Orders finding a violation", "Released", orders),
        ("Pending proceedings", "Opened", disclosures(package, Proceeding.Kind.PENDING)),
    ]:
        pdf.heading(heading, 2)
        pdf.table(
            ["Reference", dated, "Matter"],
            ([row.reference, row.dated_on, f"{row.title}\n{row.summary}".strip()] for row in rows),
            widths=[3, 2, 9],
            empty="There are none." if package.disclosures_complete else "None is on record.",
        )
    for index, order in enumerate(orders):
        if index:
            pdf.page_break()
        pdf.heading(f"Copy of {order.reference}", 2)
        if order.document:
            pdf.attach(order.document, order.reference)
        else:
            pdf.callout("fail", "No copy of this order is attached")


def _period(period: Figures, zone: str) -> list[str]:
    return [time_text(period["started_at"], zone), time_text(period["ended_at"], zone), hours_text(period["hours"])]


def _year(year: int, figures: Figures) -> str:
    """A term's first and last years are partial."""
    first, last = figures["history"]["covers_from"], figures["as_of"]
    since = f" from {first}" if f"{year}-01-01" < first else ""
    through = f" through {last}" if last < f"{year}-12-31" else ""
    return f"{year}{since}{through}"


def add_history(pdf: Pdf, package: Package, figures: Figures) -> None:
    history, zone = figures["history"], figures["time_zone"]
    pdf.facts([("Initial grant", figures["granted_on"]), ("Service began", history["service_began_on"] or "Not yet")])
    for sentence in history["holders"]:
        pdf.text(sentence)
    pdf.table(
        ["Year", "Separate subscribers", "Hours of service"],
        (
            [_year(row["year"], figures), f"{row['subscribers']:,}", hours_text(row["hours"])]
            for row in history["years"]
        ),
        widths=[2, 1, 1],
        right=(1, 2),
    )
    if history["hours_without_records"] >= 1:
        pdf.note(
            f"{history['hours_without_records']:,.0f} of these hours come before the transmission records begin. "
            "They are taken from the sites' dates of operation, less recorded outages."
        )
    pdf.heading("Interruptions of the whole station", 2)
    too_long = f"Over {DISCONTINUANCE_DAYS.value} days ({DISCONTINUANCE_DAYS.citation})"
    pdf.table(
        ["From", "Until", "Hours", "Permanent discontinuance"],
        ([*_period(gap, zone), too_long if gap["discontinuance"] else "No"] for gap in history["interruptions"]),
        widths=[4, 4, 2, 5],
        right=(2, 3),
        empty="None is recorded." if history["service_began_on"] else "Service had not begun.",
    )
    pdf.heading("Sites suspended or retired", 2)
    pdf.table(
        ["Site", "From", "Until", "Hours"],
        ([stop["site"], *_period(stop, zone)] for stop in history["site_stops"]),
        widths=[5, 4, 4, 2],
        right=(3,),
    )


def add_certifications(pdf: Pdf, package: Package, figures: Figures) -> None:
    pdf.note("§1.949")
    if figures.get("contradictions"):
        pdf.text("Each statement here is made subject to the matters that are set out and explained on the cover.")
    if package.basis == Package.Basis.SAFE_HARBOR:
        pdf.heading("Safe-harbor certifications", 2)
        pdf.text("The licensee certifies:")
        pdf.bullets(
            text if getattr(package, name) else f"[Not yet certified] {text}" for name, text in SAFE_HARBOR.items()
        )
    else:
        history = figures["history"]
        pdf.heading("Renewal showing", 2)
        pdf.facts(
            [
                ("Level and quality of service", package.service_quality or UNWRITTEN),
                ("Service began", history["service_began_on"] or "Not yet"),
                ("Interruptions", f"{len(history['interruptions']):,}, as listed in Exhibit 6"),
                ("Service to rural areas", package.rural_service or UNWRITTEN),
                ("Service to tribal lands", package.tribal_service or UNWRITTEN),
            ]
        )
    pdf.heading("Compliance", 2)
    if package.certifies_compliance:
        pdf.text(
            "The licensee certifies that it has substantially complied with all applicable FCC rules and policies and "
            "with the Communications Act of 1934, as amended."
        )
    elif package.compliance_exceptions:
        pdf.text("The licensee does not certify compliance, for these reasons:")
    else:
        pdf.text("[Compliance is not yet certified.]")
    if package.compliance_exceptions:
        pdf.text(package.compliance_exceptions)
