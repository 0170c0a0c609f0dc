"""A five-year, ten-year or renewal package: one PDF with contents and numbered exhibits."""

from collections.abc import Callable
from itertools import count

from reports.models.packages import Package
from reports.pdfs import exhibits
from reports.pdfs.attachments import PdfWithAttachments
from reports.pdfs.joint import add_joint_showing, joint_facts
from reports.pdfs.parts import add_amendment, add_explanation, add_signature, licensee_facts
from reports.queries.identity import Figures
from reports.queries.packages import further_exhibits, package_lines
from reports.queries.readiness import Service

TITLES = {
    "five_year": ("Five-year showing of substantial service", "§101.1413(b)", "Five-year date"),
    "ten_year": ("Ten-year showing of substantial service", "§101.1413(b)", "Ten-year date"),
    "renewal": ("Exhibits to the application for renewal", "§101.1413 and §1.949", "Renewal due"),
}


def _add_cover(pdf: PdfWithAttachments, package: Package, figures: Figures) -> None:
    pdf.facts(
        [
            *licensee_facts(figures),
            ("Call sign and market", f"{figures['call_sign']}, {figures['market']}"),
            ("License term", f"{figures['term_starts_on']} to {figures['expires_on']}"),
            *([(TITLES[package.kind][2], figures["due_on"])] if figures["due_on"] else []),
            *([("FCC orders", "\n".join(figures["orders"]))] if figures["orders"] else []),
            ("Figures as of", figures["as_of"]),
            *exhibits.service_facts(figures),
            *joint_facts(figures),
        ]
    )
    add_amendment(pdf, package, figures, package_lines)
    add_explanation(pdf, package, figures)
    statement = "The statements in the exhibits that follow are true and complete to the best of my knowledge."
    add_signature(pdf, package, f"Submitted for {figures['licensee']['name']}. {statement}")
    pdf.page_break()
    pdf.contents()


def package_pdf(package: Package, figures: Figures, service: Service, *, draft: bool) -> bytes:
    title, rule, _ = TITLES[package.kind]
    name = figures["licensee"]["name"]
    pdf = PdfWithAttachments(
        title,
        f"{figures['call_sign']} · Multichannel Video Distribution and Data Service, 47 CFR {rule}",
        footer=f"{name} · {figures['call_sign']} · {title}",
        stamp="DRAFT" if draft else "",
        author=name,
    )
    _add_cover(pdf, package, figures)
    numbers = count(1)

    def exhibit(heading: str) -> int:
        pdf.page_break()
        pdf.heading(f"Exhibit {(number := next(numbers))}. {heading}")
        return number

    exhibit("Coverage map")
    exhibits.add_map(pdf, figures, service)
    parts: list[tuple[str, Callable[[PdfWithAttachments, Package, Figures], None]]] = [
        ("Description of service", exhibits.add_description),
        ("Transmitter locations", exhibits.add_transmitters),
        ("The substantial-service factors", exhibits.add_factors),
        ("Violation orders and pending proceedings", exhibits.add_disclosures),
        ("Service history and interruptions", exhibits.add_history),
    ]
    if package.kind == Package.Kind.RENEWAL:
        parts.append(("Renewal certifications and showing", exhibits.add_certifications))
    if figures["joint"]:
        parts.append(("Joint showing of the parties to a partition", add_joint_showing))
    for heading, add in parts:
        exhibit(heading)
        add(pdf, package, figures)
    for attachment in further_exhibits(package):
        pdf.attach(attachment.document, f"Exhibit {exhibit(attachment.title)}")
    return pdf.render()
