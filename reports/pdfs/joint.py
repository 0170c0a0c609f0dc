"""The exhibit for parties that share a construction requirement (§101.1415(f), §1.950)."""

from mvdds_ops.core.pdf import Pdf
from mvdds_ops.words import counted
from reports.models.packages import Package
from reports.pdfs.exhibits import add_transmitters
from reports.queries.identity import Figures
from reports.queries.packages import joint_totals
from reports.wording import share_text


def party_name(party: Figures) -> str:
    return f"{party['licensee']['name']}, {party['call_sign']}"


def joint_facts(figures: Figures) -> list[tuple[str, object]]:
    """For the cover."""
    if not figures["joint"]:
        return []
    both = joint_totals(figures)
    served, total = both["population_served"], both["population_total"]
    together = (
        f"{served:,} of {total:,} people ({share_text(served, total)}), from {counted(both['sites_operating'], 'site')}"
    )
    return [("Joint showing with", "\n".join(map(party_name, figures["joint"]))), ("Served together", together)]


def _row(name: str, party: Figures) -> list[object]:
    people, land = (
        [party[f"{measure}_{part}"] for part in ("served", "total")] for measure in ("population", "area_km2")
    )
    cells = [
        text
        for served, total in (people, land)
        for text in (f"{total:,.0f}", f"{served:,.0f}", share_text(served, total))
    ]
    return [name, *cells, party["sites_operating"]]


def add_joint_showing(pdf: Pdf, package: Package, figures: Figures) -> None:
    parties = [figures, *figures["joint"]]
    pdf.note("§101.1415(f), §1.950")
    pdf.text(
        "These parties chose to meet the construction requirement together, in the whole area that was partitioned. "
        f"The figures are for {figures['as_of']}, by the method of Exhibit 2. Each party is credited only with what "
        "its own sites serve in its own counties."
    )
    pdf.table(
        ["Party", "People", "People served", "Share", "Area (km²)", "Served (km²)", "Share", "Sites"],
        [*(_row(party_name(each), each) for each in parties), _row("All together", joint_totals(figures))],
        widths=[8, 3.2, 3.2, 2.5, 2.8, 2.8, 2.5, 2],
        right=range(1, 8),
    )
    for party in figures["joint"]:
        pdf.heading(f"Transmitters of {party_name(party)}", 2)
        add_transmitters(pdf, package, {**party, "as_of": figures["as_of"]})
        number = f" (FCC registration number {frn})" if (frn := party["licensee"]["frn"]) else ""
        pdf.signature(
            f"{party['licensee']['name']}{number} joins in this showing, and its figures in it are true and complete."
        )
