from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db import transaction

from licenses.models.licenses import License
from mvdds_ops.errors import Refused
from stations.models.coordination import CoordinationAgreement
from stations.models.sites import Site
from stations.queries.neighbors import agreements_conveyed


def _save(agreement: CoordinationAgreement, user: Any, counties: Iterable[Any], own: Iterable[Any] = ()) -> None:
    agreement.credit(user).save()
    agreement.counties.set(counties)
    agreement.own_counties.set(own)


@transaction.atomic
def record_agreement(site: Site, *, user: Any = None, counties: Iterable[str], **details: Any) -> CoordinationAgreement:
    """For all the sites of this site's license. `counties` are the other party's, as FIPS codes."""
    if not (counties := list(counties)):
        raise Refused("Choose the counties that the agreement covers.")
    agreement = CoordinationAgreement(license=site.lock().license, **details)
    agreement.full_clean()
    _save(agreement, user, counties)
    return agreement


@transaction.atomic
def convey_agreements(
    license: License, new_license: License, counties: Iterable[str], on: date, *, user: Any = None
) -> list[CoordinationAgreement]:
    """Give the new license its own record of each agreement that covers counties it takes. The old record stands."""
    counties, conveyed = set(counties), []
    for original in agreements_conveyed(license, counties, on):
        terms = {name: getattr(original, name) for name in ("counterparty", "signed_on", "expires_on")}
        copy = CoordinationAgreement(
            license=new_license, conveyed_from=original, document=original.document.name, **terms
        )
        _save(copy, user, original.counties.all(), original.own_counties.filter(pk__in=counties))
        conveyed.append(copy)
    return conveyed
