from datetime import date
from typing import Any

from django.db import transaction

from licenses.actions.answers import record_answer
from licenses.actions.terms import grant_renewal
from licenses.models.licenses import License
from mvdds_ops.errors import Refused
from reports.models.packages import FACTORS, SHOWING, Package
from reports.queries.packages import latest_package

# Words can start from the last package. Certifications are made afresh.
CARRIED_OVER = ("signer_name", "signer_title", "service_description", *FACTORS, *SHOWING)


@transaction.atomic
def draft_package(license: License, *, user: Any = None, kind: str, as_of: date) -> Package:
    package = latest_package(license.lock(), kind, as_of)
    if package.pk is None:
        if last := license.packages.order_by("pk").last():
            for name in CARRIED_OVER:
                setattr(package, name, getattr(last, name))
        package.full_clean()
        package.credit(user, "Drafted").save()
    return package


@transaction.atomic
def record_grant(package: Package, *, user: Any = None, granted_on: date, expires_on: date | None = None) -> None:
    """Start the license's next term."""
    if package.lock().kind != Package.Kind.RENEWAL or package.status != Package.Status.FILED:
        raise Refused("Only a renewal that has been filed can be granted.")
    if not package.awaits_grant:
        raise Refused("The grant of this renewal is already recorded." if package.granted_on else "It was dismissed.")
    grant_renewal(package.license, user=user, granted_on=granted_on, expires_on=expires_on)


def record_package_answer(package: Package, *, user: Any = None, **answer: Any) -> None:
    if (sent := package.at_the_fcc) is None:
        raise Refused("This has not been filed, or the license's record of its filing was deleted.")
    record_answer(sent, user=user, **answer)
