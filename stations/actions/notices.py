from collections.abc import Iterable
from typing import Any

from django.db import transaction
from django.utils.text import slugify

from mvdds_ops.core.documents import new_file
from mvdds_ops.errors import Refused
from stations.actions.deliveries import email_notice
from stations.actions.operation import require_status
from stations.models.notices import Notice
from stations.models.operators import Operator
from stations.models.sites import Site
from stations.queries.blockers import refuse_if_any
from stations.queries.gates import Gates
from stations.queries.notice_items import missing_items
from stations.queries.revisions import BEFORE_OPERATION, design_sha256, keeps_notices


@transaction.atomic
def issue_notices(
    site: Site,
    *,
    user: Any = None,
    operators: Iterable[Operator],
    send_by_email: bool = False,
    signer_name: str = "",
    signer_title: str = "",
) -> list[Notice]:
    """One PDF for each operator, or none at all if an item is missing from any. Issuing starts no clock."""
    from stations.pdfs.notice_parts import dish_list_csv
    from stations.pdfs.notices import notice_pdf

    require_status(site, "have notices issued", *BEFORE_OPERATION)
    if site.revision_of_id and keeps_notices(site):
        raise Refused("This change restarts nothing, so it needs no new notice.")
    if not (operators := list(operators)):
        raise Refused("Choose at least one operator.")
    gates = Gates(site)
    kinds = sorted({operator.kind for operator in operators})
    refuse_if_any(dict.fromkeys(blocker for kind in kinds for blocker in missing_items(gates, kind)))
    signer = ", ".join(filter(None, [signer_name.strip(), signer_title.strip()])) if signer_name.strip() else ""
    notices = []
    for operator in operators:
        name = f"{operator.kind}-notice-{slugify(site.name)[:18]}-{slugify(operator.name)[:18]}"
        dishes = dish_list_csv(gates.study, operator) if gates.study and operator.kind == "dbs" else None
        notices.append(
            Notice.objects.create(
                site_id=gates.round.owner_id,
                operator=operator,
                issued_on=gates.today,
                study=None if gates.study_faults else gates.study,
                design_sha256=design_sha256(site, operator.kind),
                document=new_file(f"{name}.pdf", notice_pdf(gates, operator, signer)),
                dish_list=new_file(f"{name}.csv", dishes) if dishes else "",
                signer=signer,
                created_by=user,
            )
        )
    for notice in notices:
        # The same content gives the same file, so this catches a form that was sent twice.
        twins = Notice.objects.filter(site=notice.site_id, document=notice.document.name, operator=notice.operator_id)
        if twins.count() > 1:
            raise Refused(f"This very notice to {notice.operator.name} has already been issued today.")
    if send_by_email:
        for notice in notices:
            email_notice(notice, user=user)
    return notices
