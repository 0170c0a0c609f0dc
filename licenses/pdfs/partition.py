"""The exhibit that goes with Form 603 for a partition (§101.1415), or for the sale of a whole license (§1.948)."""

from itertools import zip_longest

from licenses.models.counties import County
from licenses.models.licensees import Licensee
from licenses.models.partitions import Partition
from licenses.pdfs.boundary import boundary_rings, ring_names
from licenses.queries.area import outlines_of
from licenses.queries.buyers import buyer_tests
from licenses.queries.division import Preview
from licenses.queries.eligibility import Verdict
from licenses.queries.partition_parts import Conveyed, parts_of
from licenses.queries.repayment import METHOD, dollars, repayment_lines
from mvdds_ops.atlas.counties import outline_of
from mvdds_ops.atlas.perimeter import sexagesimal
from mvdds_ops.atlas.print_map import PrintMap
from mvdds_ops.core.pdf import Pdf
from mvdds_ops.rules.partitions import BLOCK_MHZ, BOUNDARY_POINTS

UNNAMED = "Not yet named"
MOST_LISTED = 8
ELIGIBILITY = {
    Verdict.ELIGIBLE: "Its ownership meets",
    Verdict.WAIVED: "It holds an FCC waiver or ruling under",
    Verdict.DIVESTING: "It undertakes to divest, so as to meet",
    Verdict.UNKNOWN: "This exhibit does not show whether it meets",
    Verdict.INELIGIBLE: "It does not meet",
}


def _party(licensee: Licensee | None) -> str:
    if licensee is None:
        return UNNAMED
    frn = f"FCC registration number {licensee.frn or 'not recorded'}"
    contact = ", ".join(filter(None, [licensee.contact_name, licensee.phone, licensee.email]))
    return "\n".join(filter(None, [licensee.name, licensee.address, frn, contact]))


def _add_summary(pdf: Pdf, preview: Preview, partition: Partition | None, draft: bool) -> None:
    license, term, whole = preview.division.license, preview.standing.term, preview.division.whole
    if preview.cautions and draft:
        pdf.callout("attention", "Check before relying on the repayment", " ".join(preview.cautions))
    pdf.heading("1. Parties and license")
    facts = [
        ("Assignor (seller)", _party(license.licensee)),
        ("Assignee (buyer)", _party(preview.buyer)),
        ("License", f"{license.call_sign}, radio service DV, market {license.market_code} {license.market_name}"),
        ("Spectrum", f"All {BLOCK_MHZ.value} MHz from 12.2 to 12.7 GHz. None is disaggregated ({BLOCK_MHZ.citation})."),
        ("Initial grant", license.granted_on),
        ("Expiry", term.expires_on) if whole else ("Expiry of both licenses", f"{term.expires_on} (§101.1415(e))"),
        ("Expected closing", preview.division.on),
        ("Unjust enrichment", f"{dollars(preview.repayment.total_usd)} with interest (section 6)"),
        *((f"FCC order {order.number}", order.effect) for order in term.orders),
    ]
    if partition and partition.filed_on:
        facts.append(("Filed", ", file number ".join(filter(None, [str(partition.filed_on), partition.file_number]))))
    pdf.facts(facts)
    if partition:
        pdf.heading("Eligibility of the assignee", 2)
        pdf.bullets(f"{ELIGIBILITY[each.verdict]} {each.rule}." for each in buyer_tests(partition))
    pdf.contents()


def _add_counties(pdf: Pdf, title: str, counties: list[County], total: int) -> None:
    def row(name: str, code: str, some: list[County]) -> list[str]:
        people = sum(county.population for county in some)
        return [
            name,
            code,
            f"{people:,}",
            f"{people / (total or 1):.2%}",
            f"{sum(county.area_km2 for county in some):,.1f}",
        ]

    pdf.heading(title, 2)
    pdf.table(
        ["County or equivalent", "FIPS code", "Population", "Share", "Area (km²)"],
        [*(row(str(county), county.fips, [county]) for county in counties), row("Total", "", counties)],
        widths=[4, 1.4, 1.6, 1.3, 1.6],
        right=(2, 3, 4),
    )


def _sold(preview: Preview) -> str:
    return f"{'Assigned' if preview.division.whole else 'Partitioned'} to the assignee"


def _add_map(pdf: Pdf, preview: Preview) -> None:
    division = preview.division
    chart = PrintMap(outline_of(division.held), size_in=(7, 4.2))
    if kept := division.held - division.counties:
        chart.area(outline_of(kept), "Kept by the assignor", fill="0.94", width=1.2)
    chart.area(outline_of(division.counties), _sold(preview), fill="0.78", hatch="//", width=1.8)
    pdf.heading("3. Map")
    pdf.image(chart.png(), f"The area of {division.license.call_sign}{' and its partition' * bool(kept)}.")


def _add_certifications(pdf: Pdf, preview: Preview, partition: Partition | None) -> None:
    shared = partition is not None and partition.construction == Partition.Construction.SHARED
    term = preview.standing.term
    unmet = [each.due_on for each in preview.standing.showings if each.binding and not each.met]
    days = term.five_year_on if term.number == 1 else None, term.ten_year_on
    ahead = [str(day) for day in days if day and (day >= preview.division.on or day in unmet)]
    pdf.page_break()
    pdf.heading("4. Construction certifications")
    pdf.text(
        "A party that fails to meet its construction requirement loses its license automatically "
        + ("(§1.946). " if preview.division.whole else "(§101.1415(f)). ")
        + (f"Substantial service must be shown on {' and on '.join(ahead)}." if ahead else "")
    )
    if preview.division.whole:
        seller, buyer = preview.division.license.licensee, preview.buyer or UNNAMED
        pdf.signature(f"The assignor, {seller}, certifies that it holds the license and agrees to assign all of it.")
        pdf.signature(
            f"The assignee, {buyer}, certifies that it will satisfy the construction requirement of §101.1413."
        )
        return
    for role, party, area in [
        ("assignor", preview.division.license.licensee, "the area that it keeps"),
        ("assignee", preview.buyer, "the partitioned area"),
    ]:
        duty = "the two parties together will" if shared else "it will"
        where = "the whole area of the license before this partition" if shared else area
        pdf.signature(
            f"The {role}{f', {party},' if party else ''} certifies that {duty} satisfy the construction requirement "
            f"of §101.1413 in {where}."
        )


def _short(covers: str) -> str:
    """An agreement with a pool of licensees can name hundreds of counties."""
    items = covers.split("; ")
    more = len(items) - MOST_LISTED
    return covers if more < 2 else f"{'; '.join(items[:MOST_LISTED])}; and {more:,} more, as the agreement lists"


def _add_agreements(pdf: Pdf, preview: Preview) -> None:
    pdf.heading("5. Coordination agreements that convey")
    pdf.text("Each stays in effect for its term, unless a new agreement is reached (§101.1415(b)(3)).")
    agreements = (row for part in parts_of(Conveyed) for row in part.list(preview.division))
    pdf.table(
        ["With", "Signed", "Expires", "Covers"],
        (
            [party, signed_on, expires_on or "No end", _short(covers)]
            for party, signed_on, expires_on, covers in agreements
        ),
        widths=[3, 1.4, 1.4, 4],
        empty="No recorded agreement covers these counties.",
    )


def _add_repayment(pdf: Pdf, preview: Preview) -> None:
    pdf.page_break()
    pdf.heading("6. Unjust enrichment")
    rules = "§1.2111" if preview.division.whole else "§101.1415(d) and §1.2111"
    pdf.text(f"The part of the seller's bidding credit that is repaid under {rules}. {preview.credit_basis}")
    lines = repayment_lines(preview.repayment)
    pdf.table(
        ["Line", "Item", "Value"], ([n, *line] for n, line in enumerate(lines, 1)), widths=[0.7, 7, 2], right=(2,)
    )
    pdf.note(METHOD)


def _angle(seconds: int, hemispheres: str) -> str:
    degrees, minute, second = sexagesimal(abs(seconds))
    return f"{degrees}° {minute:02}′ {second:02}″ {hemispheres[seconds < 0]}"


def _add_coordinates(pdf: Pdf, preview: Preview) -> None:
    rings, source = boundary_rings(preview.division), outlines_of(preview.division.counties).source
    pdf.page_break()
    pdf.heading("7. Boundary coordinates")
    pdf.text(
        "NAD83, to the nearest second (§101.1415(c)(2)). Each boundary runs clockwise and closes on its first point. "
        "The county schedule defines the area."
    )
    pdf.note(
        f"The points follow the {source}, thinned to at most {BOUNDARY_POINTS.value} for each boundary, and "
        f"stay within {max(ring.deviation_m for ring in rings):,} m of them. The upload file has the same points."
    )
    cells = [
        [name, number, _angle(north, "NS"), _angle(east, "EW")]
        for name, ring in zip(ring_names(rings), rings, strict=True)
        for number, (north, east) in enumerate(ring.points, 1)
    ]
    # Two points to a line, in reading order.
    rows = ([*left, *right] for left, right in zip_longest(cells[::2], cells[1::2], fillvalue=[""] * 4))
    pdf.table(["Boundary", "Point", "Latitude", "Longitude"] * 2, rows, widths=[1.5, 0.9, 2, 2.1] * 2)


def partition_pdf(preview: Preview, partition: Partition | None = None, *, draft: bool = True) -> bytes:
    license, whole = preview.division.license, preview.division.whole
    what = (
        "assignment of an MVDDS license under 47 CFR §1.948"
        if whole
        else "partial assignment of an MVDDS license under 47 CFR §101.1415"
    )
    pdf = Pdf(
        f"{'Assignment' if whole else 'Partition'} of {license.call_sign}",
        f"Exhibit to FCC Form 603: {what}",
        footer=f"Form 603 exhibit, {license.call_sign}",
        stamp="DRAFT" if draft else "",
        author=license.licensee.name,
    )
    _add_summary(pdf, preview, partition, draft)
    pdf.page_break()
    pdf.heading("2. County schedule")
    _add_counties(pdf, _sold(preview), preview.sold, preview.population_total)
    if not whole:
        _add_counties(pdf, "Kept by the assignor", preview.kept, preview.population_total)
    pdf.note(f"Population: {'; '.join(preview.population_sources)}. Area includes inland water.")
    _add_map(pdf, preview)
    _add_certifications(pdf, preview, partition)
    _add_agreements(pdf, preview)
    _add_repayment(pdf, preview)
    if not whole:
        _add_coordinates(pdf, preview)
    return pdf.render()
