"""The figures of a substantial-service or renewal package, and what stands in the way of approving it."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Q

from licenses.models.licenses import License
from licenses.queries.standing import standing
from mvdds_ops.errors import Refused
from mvdds_ops.rules.dates import add_years
from mvdds_ops.rules.service import BENCHMARK_SITES_PER_MILLION, DISCONTINUANCE_DAYS
from mvdds_ops.words import counted
from reports.models.packages import FACTORS, SAFE_HARBOR, SHOWING, Attachment, Package, date_fault
from reports.models.proceedings import Proceeding
from reports.queries.history import term_history
from reports.queries.identity import Figures, identity_of
from reports.queries.readiness import Service, service_on
from reports.wording import hours_text, listed, time_text

JOINT_FIGURES = ("population_total", "population_served", "area_km2_total", "area_km2_served", "sites_operating")


def latest_package(license: License, kind: str, as_of: date) -> Package:
    """The last version for the term that holds the day, or an unsaved draft."""
    if fault := date_fault(license, as_of):
        raise Refused(fault)
    new = Package(license=license, kind=kind, as_of=as_of, term_starts_on=standing(license, as_of).term.starts_on)
    return new.versions().last() or new


def disclosures(package: Package, kind: str) -> list[Proceeding]:
    """The violation orders released, or the proceedings pending, on the package's day."""
    rows = package.license.licensee.proceedings.filter(kind=kind, dated_on__lte=package.as_of)
    return list(rows.filter(Q(closed_on=None) | Q(closed_on__gt=package.as_of)))


def further_exhibits(package: Package) -> list[Attachment]:
    return list(package.attachments.all()) if package.pk else []


def _party(license: License, day: date) -> Figures:
    """The figures of a license that shares the construction requirement."""
    figures = service_on(license, day).figures
    return {**identity_of(license), **{name: figures[name] for name in (*JOINT_FIGURES, "sites", "data_warnings")}}


def joint_totals(figures: Figures) -> Figures:
    return {name: sum(each[name] for each in (figures, *figures["joint"])) for name in JOINT_FIGURES}


def package_figures(package: Package, service: Service) -> Figures:
    then = package.standing()
    term, due_on = then.term, package.due_on
    return {
        **service.figures,
        **identity_of(package.license),
        "kind": package.kind,
        "as_of": package.as_of.isoformat(),
        "granted_on": package.license.granted_on.isoformat(),
        "term_starts_on": term.starts_on.isoformat(),
        "expires_on": term.expires_on.isoformat(),
        "due_on": due_on and due_on.isoformat(),
        "orders": [f"{order.citation}. {order.effect}." for order in then.orders.orders],
        "history": term_history(then),
        "joint": [_party(each, package.as_of) for each in then.partners],
        "disclosures": {
            kind: [f"{row} ({row.dated_on})" for row in disclosures(package, kind)] for kind in Proceeding.Kind.values
        },
    }


def package_lines(figures: Figures) -> dict[str, str]:
    """What two versions are compared by."""
    lines = {
        "Figures as of": figures["as_of"],
        "Counties": "; ".join(row["county"] for row in figures["counties"]),
        "Population": f"{figures['population_total']:,}",
        "Population served": f"{figures['population_served']:,}",
        "Area served": f"{figures['area_km2_served']:,.0f} km²",
        "Sites delivering service": "; ".join(site["name"] for site in figures["sites"]),
        "Subscribers": f"{figures['history']['subscribers']:,}",
        "Violation orders": "; ".join(figures["disclosures"]["violation"]),
        "Pending proceedings": "; ".join(figures["disclosures"]["pending"]),
    }
    for party in figures.get("joint", []):
        lines[f"{party['call_sign']}: population served"] = f"{party['population_served']:,}"
        lines[f"{party['call_sign']}: sites"] = "; ".join(site["name"] for site in party["sites"])
    for gap in figures["history"]["interruptions"]:
        length = f"{hours_text(gap['hours'])} hours" if gap["ended_at"] else "Not ended"
        lines[f"No service from {time_text(gap['started_at'], figures['time_zone'])}"] = length
    return lines


def _unwritten(package: Package, names: tuple[str, ...]) -> Iterator[str]:
    labels = [f"“{package._meta.get_field(name).verbose_name}”" for name in names if not getattr(package, name).strip()]  # type: ignore[union-attr]
    if labels:
        yield f"The narrative is not written for: {', '.join(labels)}."


def _renewal_blockers(package: Package, figures: Figures) -> Iterator[str]:
    if not package.certifies_compliance and not package.compliance_exceptions.strip():
        yield "§1.949 needs the certification of compliance, or an explanation of why it cannot be given."
    if package.basis == Package.Basis.SHOWING:
        yield from _unwritten(package, SHOWING)
        return
    if not all(getattr(package, name) for name in SAFE_HARBOR):
        yield "The safe harbor needs all three of its certifications. Otherwise rest the renewal on a showing."
    if not figures["sites_operating"]:
        yield "No site is operating, so continuing service cannot be certified."
    if package.standing().discontinuance or any(gap["discontinuance"] for gap in figures["history"]["interruptions"]):
        yield "The records show a permanent discontinuance, so the safe harbor cannot be certified."
    if package.standing().missed:
        yield "A construction date was missed, so the safe harbor cannot be certified."


def package_blockers(package: Package, figures: Figures) -> Iterator[str]:
    from reports.queries.attachments import attachment_fault

    if package.as_of > package.license.today():
        yield f"The figures are for {package.as_of}, which is still ahead. Choose today or an earlier day."
    if not figures["counties"]:
        yield "The license has no counties on record."
    yield from _unwritten(package, ("service_description", *FACTORS))
    if not package.disclosures_complete:
        yield "Confirm that every violation order and pending proceeding is on record (§101.1413(c)(3))."
    orders = disclosures(package, Proceeding.Kind.VIOLATION)
    yield from (f"No copy of the order {order.reference} is attached." for order in orders if not order.document)
    documents = [*(order.document for order in orders), *(row.document for row in further_exhibits(package))]
    yield from filter(None, (attachment_fault(document) for document in documents if document))
    if package.kind == Package.Kind.RENEWAL:
        yield from _renewal_blockers(package, figures)


def package_warnings(package: Package, figures: Figures) -> Iterator[str]:
    yield from (str(lapse) for lapse in package.standing().lapses if not lapse.certain)
    if not figures["sites_operating"]:
        yield f"No site was operating on {package.as_of}, so the package shows no service."
    elif figures["sites_for_benchmark"]:
        yield (
            f"The benchmark of {BENCHMARK_SITES_PER_MILLION.value} {BENCHMARK_SITES_PER_MILLION.unit} needs "
            f"{counted(figures['sites_for_benchmark'], 'more site')}. It is industry practice, not an FCC rule."
        )
    if figures["sites_operating"] and not figures["history"]["subscribers"]:
        yield "No subscriber is on record, so the package shows service to no one. Import the subscriptions."
    if figures["due_on"] and package.as_of < add_years(date.fromisoformat(figures["due_on"]), -1):
        yield f"The figures are for a day more than a year before {figures['due_on']}, the date that they must show."
    later = package.license.licensee.proceedings.filter(dated_on__gt=package.as_of, closed_on=None)
    if references := [row.reference for row in later]:
        yield (
            f"Released or opened after {package.as_of}, and so not disclosed: {listed(references)}. Choose a later "
            "day for the figures (§101.1413(c)(3))."
        )
    yield from figures["data_warnings"]
    for party in figures["joint"]:
        yield from (
            f"{party['call_sign']}: {text}" for text in party["data_warnings"] if text not in figures["data_warnings"]
        )
    for gap in figures["history"]["interruptions"]:
        if gap["discontinuance"]:
            yield (
                f"There was no operation for more than {DISCONTINUANCE_DAYS.value} days from {gap['started_at'][:10]}, "
                f"which ends a license unless the FCC allowed it ({DISCONTINUANCE_DAYS.citation})."
            )
