from collections.abc import Iterator

from django.db.models import Q
from django.urls import reverse

from licenses.models.cable import CableWaiver, Divestiture
from licenses.models.licensees import Nationality
from licenses.models.licenses import License
from licenses.models.ownership import Interest, Party
from licenses.models.partitions import Partition
from licenses.queries.buyers import buyer_tests
from licenses.queries.eligibility import Verdict, cable_eligibility
from licenses.queries.foreign import foreign_ownership
from licenses.queries.orders import order_books
from licenses.queries.ownership import ownership_tables
from mvdds_ops.core.access import may_view
from mvdds_ops.core.calendar.agenda import Alert, Deadline, Scope, finding

TITLES = {
    Verdict.INELIGIBLE: "Not eligible: a tie to a cable operator with a significant overlap",
    Verdict.UNKNOWN: "Eligibility is unknown: a tie to a cable operator lacks figures",
}


def divestitures(scope: Scope) -> Iterator[Deadline]:
    rows = list(scope.rows(Divestiture.objects.filter(partition=None).select_related("license", "operator")))
    books = order_books({row.license for row in rows}, scope.as_of)
    for row in rows:
        if row.is_open_on(today := scope.today(row.license)):
            due_on, rule = row.due(books[row.license_id])
            yield Deadline(
                kind="cable_divestiture",
                title="Certify divestiture of the cable overlap",
                license=row.license,
                due_on=due_on,
                today=today,
                rule=rule,
                url=row.get_absolute_url(),
                detail=row.operator.name,
                fcc_filing=True,
            )


def expiring_waivers(scope: Scope) -> Iterator[Deadline]:
    for row in scope.rows(CableWaiver.objects.filter(partition=None).select_related("license", "operator")):
        if row.expires_on and row.in_force_on(today := scope.today(row.license)):
            yield Deadline(
                kind="cable_waiver_expires",
                title="The waiver of the cable restriction ends",
                license=row.license,
                due_on=row.expires_on,
                today=today,
                rule="§101.1412(d)",
                url=row.get_absolute_url(),
                detail=row.operator.name,
                milestone=True,
            )


def cable_ties(scope: Scope) -> Iterator[Alert]:
    if not may_view(scope.user, Interest):
        return
    with_cable = License.objects.filter(licensee__in=Party.objects.filter(is_cable_operator=True).values("licensee"))
    for result in cable_eligibility(scope.rows(with_cable).select_related("licensee"), scope.as_of):
        if worst := next((each for each in TITLES if any(found.verdict is each for found in result.findings)), None):
            url = reverse("admin:eligibility_of", args=[result.license.licensee_id])
            urgent = worst is Verdict.INELIGIBLE
            yield finding("ineligible" * urgent, TITLES[worst], url, "§101.1412(a)", result.license, urgent=urgent)


def foreign_owners(scope: Scope) -> Iterator[Alert]:
    """Where nothing about nationality is on record, only a common carrier is asked for it."""
    if not may_view(scope.user, Interest):
        return
    foreign = Q(licensee__nationality=Nationality.GOVERNMENT)
    carrier = ~Q(regulatory_status=License.RegulatoryStatus.NON_COMMON_CARRIER)
    licenses = list(scope.rows(License.objects.filter(foreign | carrier)).select_related("licensee"))
    tables = ownership_tables(license.licensee for license in licenses) if licenses else {}
    for license in licenses:
        verdict = foreign_ownership(tables[license.licensee_id], license, scope.today(license)).verdict
        url, urgent = reverse("admin:eligibility_of", args=[license.licensee_id]), verdict is Verdict.INELIGIBLE
        if urgent or verdict is Verdict.UNKNOWN:
            title = (
                "Not eligible: over a foreign-ownership limit"
                if urgent
                else "A common carrier's foreign ownership is unknown"
            )
            yield finding("ineligible" * urgent, title, url, "§101.7", license, urgent=urgent)


def untested_buyers(scope: Scope) -> Iterator[Alert]:
    filed = Partition.objects.filter(status__in=[Partition.Status.FILED, Partition.Status.APPROVED])
    for partition in scope.rows(filed).select_related("license", "assignee"):
        if rules := [each.rule for each in buyer_tests(partition) if each.verdict in TITLES]:
            title = f"{partition.assignee} is not shown to be eligible under {' or '.join(rules)}"
            yield finding(
                "buyer_not_shown_eligible", title, partition.get_absolute_url(), "§101.1411(c)", partition.license
            )
