from licenses.models.licenses import License
from mvdds_ops.core.pdf.document import Pdf
from mvdds_ops.radio.service_plots import path_png
from stations.queries.service import AddressCheck


def installer_sheet(license: License, check: AddressCheck) -> bytes:
    pdf = Pdf("Installer's sheet", check.place, footer=f"{license.call_sign}, predicted on {license.today()}")
    pdf.callout(*check.verdict, " ".join(check.notes))
    pdf.facts([*check.facts, *check.answers.budget.statement[:1]])
    if check.has_profile:
        pdf.image(path_png(check.answers), "Keep the first Fresnel zone clear, and leave room for trees to grow.")
    pdf.signature(
        "This is a prediction. A compass reads magnetic north, so correct it. On site, record:",
        ("Mount height", "Signal measured", "Installer and date"),
    )
    return pdf.render()
