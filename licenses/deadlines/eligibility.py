from collections.abc import Iterator

from django.urls import reverse

from licenses.models.cable import CableWaiver, Divestiture
from licenses.models.licenses import License
from licenses.models.ownership import Interest, Party
from licenses.queries.eligibility import Verdict, cable_eligibility
from licenses.queries.orders import order_books
from mvdds_ops.core.access import may_view
from mvdds_ops.core.calendar.agenda import Alert, Deadline, Scope

TITLES = {
    Verdict.INELIGIBLE: "Not eligible: a tie to a cable operator with a significant overlap",
    Verdict.UNKNOWN: "Eligibility is unknown: a tie to a cable operator lacks figures",
}


def divestitures(scope: Scope) -> Iterator[Deadline]:
    rows = list(scope.rows(Divestiture.objects.select_related("license", "operator")))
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
    for row in scope.rows(CableWaiver.objects.select_related("license", "operator")):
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
            yield Alert(TITLES[worst], url, result.license.call_sign, "§101.1412(a)", worst is Verdict.INELIGIBLE)
