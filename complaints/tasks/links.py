from django.db import transaction

from complaints.actions.correspondence import send_links
from mvdds_ops.core.background.jobs import Run


@transaction.atomic
def send_lost_links(run: Run, email: str) -> None:
    """The job is not kept, since it holds the address."""
    send_links(email)
    run.own_row().delete()
