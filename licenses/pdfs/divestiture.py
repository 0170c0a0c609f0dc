"""The three papers of a divestiture (§101.1412(g)), ready to sign."""

from licenses.models.cable import Divestiture
from licenses.queries.divestitures import PAPERS
from mvdds_ops.core.pdf import Pdf
from mvdds_ops.rules.eligibility import DIVESTITURE_PERIOD

MEANS = {
    Divestiture.Means.INTEREST: "divesting the attributable interest in {} (§101.1412(g)(1)(i))",
    Divestiture.Means.CABLE_AREA: "partitioning and divesting part of the service area of {} (§101.1412(g)(1)(ii)(A))",
    Divestiture.Means.LICENSE_AREA: "partitioning and divesting the part of the license area that overlaps {} "
    "(§101.1412(g)(1)(ii)(B))",
}


def _particulars(row: Divestiture) -> list[tuple[str, object]]:
    owner = f"{row.owner}, {row.relationship}" if row.owner else "The applicant"
    facts: list[tuple[str, object]] = [("Divested to", row.divested_to), ("Executed on", row.executed_on)]
    if row.means == Divestiture.Means.INTEREST:
        return [("Interest divested", row.interest), ("Its owner", owner), *facts]
    agency = f"{row.agency}, applied to on {row.agency_filed_on}" if row.agency else "None"
    return [*facts, ("Agency that must approve", agency)]


def divestiture_pdf(row: Divestiture, paper: str) -> bytes:
    (title, rule), applicant, license = PAPERS[paper], row.concerns, row.license
    means = MEANS[Divestiture.Means(row.means)].format(row.operator.name)
    subtitle = f"MVDDS eligibility restriction for cable operators, 47 CFR {rule}"
    pdf = Pdf(title, subtitle, footer=f"{applicant.name} · {title}", author=applicant.name)
    area = f"{license.call_sign}, market {license.market_code} {license.market_name}"
    pdf.facts(
        [
            ("Applicant", f"{applicant.name}\n{applicant.address}"),
            ("FCC registration number", applicant.frn),
            ("License", f"Part of {area}" if row.partition and not row.partition.whole else area),
            ("Cable operator", row.operator.name),
            *([("Final grant", row.final_grant_on)] if row.final_grant_on else []),
        ]
    )
    if paper == "certification":
        pdf.text(f"The applicant certifies that it has come into compliance with §101.1412(a), by {means}.")
        pdf.facts(_particulars(row))
    else:
        pdf.text(
            f"The applicant {'certifies' if paper == 'undertaking' else 'states'} that it and all parties to its "
            f"application will come into compliance with §101.1412(a) within {DIVESTITURE_PERIOD.value} days of the "
            f"final grant, by {means}."
        )
    if paper == "statement":
        for heading, words in (("Efforts to date", row.efforts), ("Future plans", row.plans)):
            pdf.heading(heading, 2)
            pdf.text(words)
    pdf.signature(f"Signed for {applicant.name}. This is true and complete to the best of my knowledge.")
    return pdf.render()
