from collections.abc import Iterator

from mvdds_ops.core.calendar.agenda import Deadline, Scope
from stations.models.coordination import CoordinationAgreement


def agreements_ending(scope: Scope) -> Iterator[Deadline]:
    ending = scope.rows(CoordinationAgreement.objects.exclude(expires_on=None))
    for agreement in ending.select_related("license"):
        if agreement.expires_on and agreement.signed_on <= scope.today(agreement.license):
            yield Deadline(
                kind="coordination_agreement_ends",
                title=f"{agreement} ends",
                license=agreement.license,
                due_on=agreement.expires_on,
                today=scope.today(agreement.license),
                rule="§101.1421",
                url=agreement.get_absolute_url(),
                detail=agreement.counterparty,
                milestone=True,
            )
