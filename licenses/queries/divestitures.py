"""What each paper of §101.1412(g) must say, and what keeps it from being signed."""

from licenses.models.cable import Divestiture
from licenses.queries.eligibility import Verdict, buyer_eligibility, cable_eligibility

Means = Divestiture.Means
PAPERS = {
    "undertaking": ("Certification of intent to comply", "§101.1412(g)(2)"),
    "statement": ("Statement of efforts and plans to comply", "§101.1412(g)(3)"),
    "certification": ("Certification of compliance", "§101.1412(g)(5)(ii)"),
}


def _still_tied(row: Divestiture) -> bool:
    """Whether anything but this divestiture itself keeps the operator from being a bar."""
    today, partition = row.license.today(), row.partition
    found = (
        buyer_eligibility(partition, partition.county_codes, today)
        if partition
        else cable_eligibility([row.license])[0]
    )
    cleared = (Verdict.ELIGIBLE, Verdict.WAIVED)
    return not found.confirmed or any(
        each.verdict not in cleared for each in found.findings if each.operator == row.operator
    )


def paper_faults(row: Divestiture, paper: str) -> list[str]:
    applicant, of_interest = row.concerns, row.means == Means.INTEREST
    faults: dict[str, object] = {
        f"Give the address and FCC registration number of {applicant}.": not (applicant.frn and applicant.address)
    }
    if paper == "statement":
        faults["Describe both the efforts to date and the future plans."] = not (
            row.efforts.strip() and row.plans.strip()
        )
    if paper == "certification" and row.means == Means.LICENSE_AREA:
        return [
            "Giving up part of the license area needs no certification. Complete the partition (§101.1412(g)(5)(i))."
        ]
    if paper == "certification":
        faults |= {
            "Give the party that it was divested to, and the day that this was executed.": not (
                row.divested_to and row.executed_on
            ),
            "Describe the interest that was given up.": of_interest and not row.interest,
            "Give the owner's relationship to the applicant.": of_interest and row.owner and not row.relationship,
            "Give the day that the agency was applied to.": not of_interest and row.agency and not row.agency_filed_on,
            "The records do not show compliance yet. End the interest or add a new subscriber count, and confirm the "
            "ownership table.": _still_tied(row),
        }
    return [fault for fault, found in faults.items() if found]
