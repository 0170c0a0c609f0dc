from typing import Any

from licenses.models.licenses import License
from licenses.queries.area import area_of
from mvdds_ops.core.pdf.document import Pdf
from mvdds_ops.figures import png_of
from stations.models.sites import Site
from stations.queries.plan_market import existing_sites
from stations.queries.plan_result import NO_PASS, headline_facts, tower_rows
from stations.queries.survey_sheets import INSTRUCTIONS, survey_rows


def curve_png(result: dict[str, Any]) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    axes = (figure := Figure(figsize=(7, 2.8), layout="constrained")).subplots()
    axes.plot(
        [result["population_already_served"], *(site["people_so_far"] for site in result["sites"])],
        "o-",
        color="#1f5c99",
    )
    axes.axhline(result["upper_bound"], linestyle="--", color="#556170", label="Proven most")
    axes.set(xlabel="New sites", ylabel="People served")
    axes.set_ylim(0, max(result["upper_bound"], 1) * 1.1)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    return png_of(figure, dpi=140)


def plan_pdf(license: License, result: dict[str, Any]) -> bytes:
    from mvdds_ops.atlas.print_map import PrintMap

    pdf, (header, rows) = Pdf(f"Market plan for {license.call_sign}", license.licensee.name), tower_rows(result)
    pdf.callout("attention", NO_PASS)
    pdf.facts(headline_facts(result))
    chart = PrintMap((area := area_of(license, license.today())).bounds, (7.0, 4.4))
    chart.area(area, label="Licensed area")
    for label, marker, color, sites in (
        ("Existing site", "^", "white", [*map(vars, existing_sites(license))]),
        ("Planned site", "^", "#b01818", result["sites"]),
    ):
        if sites:
            names = [each["id"][:30] for each in sites] if label == "Planned site" else []
            chart.points(
                [each["latitude"] for each in sites],
                [each["longitude"] for each in sites],
                label,
                marker,
                color,
                40,
                names,
            )
    pdf.image(chart.png())
    pdf.heading("The towers")
    pdf.image(curve_png(result), "Each site is counted after those that add more.")
    cells = [[f"{cell:,}" if isinstance(cell, int) else cell for cell in row] for row in rows]
    pdf.table(header, cells, widths=[3, 4, 1.5, 1.6, 5], right=(2, 3))
    pdf.heading("Rejected candidates")
    pdf.table(["Tower", "Why"], [[each["id"], each["reason"]] for each in result["rejected"]], widths=[1, 4])
    pdf.heading("Basis")
    pdf.bullets(note for note in result["notes"] if note != NO_PASS)
    return pdf.render()


def survey_sheet_pdf(site: Site) -> bytes:
    pdf = Pdf("Dish survey", f"{site}, {site.license.call_sign}")
    pdf.text(
        f"These addresses are inside the site's EPFD contour. Afterward, use the CSV of this sheet. {INSTRUCTIONS}"
    )
    rows = [[row[0], row[1], "", "", "", ""] for row in survey_rows(site)]
    pdf.table(
        ["ID", "Address", "Dish?", "Provider", "Installed", "Height"],
        rows,
        widths=[1.3, 5, 1, 2, 1.6, 1.2],
        empty="No address is inside it.",
    )
    pdf.signature("I looked for a dish at each address.", ("Surveyor", "Date"))
    return pdf.render()
