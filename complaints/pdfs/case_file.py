"""Everything on record about one complaint."""

from typing import TYPE_CHECKING, Any

from complaints.models.choices import CLASSIFICATION_TONES
from complaints.models.complaints import Complaint
from complaints.models.fieldwork import Visit
from complaints.pdfs.letters import filename
from complaints.queries.case import Case
from mvdds_ops.core.offers import Download

if TYPE_CHECKING:
    from mvdds_ops.core.pdf import Pdf


def _triage(pdf: "Pdf", case: Case) -> None:
    pdf.heading("Candidate sites")
    pdf.table(
        ["Site", "Distance", "Predicted EPFD (dBW/m² per 4 kHz)", "Class", "Reason"],
        [[each.site.name, each.distance, each.prediction, each.label, "\n".join(each.reasons)] for each in case.sites],
        widths=[3, 2, 3.5, 2.8, 8],
        empty="No site that has been on the air was found nearby.",
    )
    pdf.note("EPFD is equivalent power flux density, predicted for the site's design at the time of triage.")
    if case.complaint.receiver and case.dishes:
        dish, how = case.complaint.receiver, "confirmed" if case.complaint.receiver_confirmed else "matched by address"
        pdf.text(f"Surveyed dish ({how}): {dish.label}, installed {dish.installed_on or 'on an unknown date'}.")
        if dish.waiver_signed_on:
            pdf.text(f"The survey lists a general waiver signed on {dish.waiver_signed_on}.")
        pdf.bullets(
            f"Waiver signed on {each.signed_on} for {each.site.name}, "
            f"up to {each.agreed_epfd_dbw_m2_4khz:.2f} dBW/m² per 4 kHz."
            for each in case.waivers
            if each.receiver == dish
        )


def _findings(visit: Visit) -> str:
    report = f"Report on file: {visit.document}" if visit.document else ""
    return "\n".join(filter(None, [visit.get_on_off_test_display(), visit.notes, report]))


def _fieldwork(pdf: "Pdf", case: Case) -> None:
    pdf.heading("Visits")
    pdf.table(
        ["Date", "Site and technician", "Measured level", "On/off test and findings", "Result"],
        [
            [
                visit.done_on,
                f"{visit.site.name}\n{visit.technician}",
                visit.measurement,
                _findings(visit),
                "\n".join(case.result_of(visit)[1:]).strip(),
            ]
            for visit in case.visits
        ],
        widths=[2.3, 3.5, 4.5, 5.5, 2.7],
    )
    pdf.heading("Remedies")
    pdf.table(
        ["Date", "Site", "Remedy", "Level afterward", "Cost"],
        [
            [
                each.done_on,
                each.site.name,
                f"{each.get_kind_display()}\n{each.notes}".strip(),
                "\n".join(
                    [
                        each.measurement,
                        *(case.result_of(each)[1:] if each in case.void or hasattr(each, "replacement") else ()),
                    ]
                ),
                f"${each.cost_usd:,}",
            ]
            for each in case.remedies
        ],
        widths=[2.3, 3.5, 5.5, 5, 2.2],
        right=[4],
    )


def case_file(complaint: Complaint, *, user: Any = None) -> Download:
    from mvdds_ops.core.pdf import Pdf

    case = Case(complaint, user)
    what = "Satellite television interference" if complaint.is_dbs else "Interference"
    subtitle = f"{what} under 47 CFR {complaint.rule}. As of {complaint.today()}."
    pdf = Pdf(f"Case file {complaint.reference}", subtitle, stamp="INCLUDES INTERNAL NOTES")
    state = (
        f"Closed on {complaint.resolved_on}: {complaint.get_outcome_display()}"
        if complaint.is_closed
        else complaint.get_status_display()
    )
    tone = "neutral" if complaint.is_closed else CLASSIFICATION_TONES.get(complaint.classification, "neutral")
    pdf.callout(tone, state, f"Class: {complaint.get_classification_display()}.")
    for visit in case.uncorrected:
        pdf.callout("fail", f"Interference from {visit.site.name}, shown on {visit.done_on}, is not corrected")
    pdf.facts([*case.receipt_facts, *case.customer_facts])
    _triage(pdf, case)
    _fieldwork(pdf, case)
    for title, entries in (("Messages to and from the customer", case.messages), ("Internal notes", case.notes)):
        pdf.heading(title)
        pdf.table(
            ["When", "Who", "Text"], [[each.when, each.who, each.text] for each in entries], widths=[4.2, 2.5, 12]
        )
    if case.photos:
        pdf.heading("Photos")
    for photo in case.photos:
        caption = f"From the customer, {case.local_time(photo.created_at)}. SHA-256 {photo.image.sha256}"
        try:
            pdf.image(photo.image.read_bytes(), caption, width=0.55)
        except OSError:
            pdf.text(f"This photo's file is missing or damaged. {caption}")
    return Download(filename(complaint, "case-file"), pdf.render())
