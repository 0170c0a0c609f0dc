from collections.abc import Iterator

from mvdds_ops.core.calendar.agenda import Alert, Scope
from reports.models.annual import AnnualReport
from reports.models.channels import Channel
from reports.models.packages import Package


def retransmission_consent(scope: Scope) -> Iterator[Alert]:
    for channel in scope.rows(Channel.objects.filter(local_broadcast=True)).select_related("license"):
        tone, words = channel.consent_on(scope.today(channel.license))
        if tone in ("fail", "attention"):
            title = f"Retransmission consent: {words.lower()}"
            yield Alert(title, channel.get_absolute_url(), str(channel), "§101.1403", urgent=tone == "fail")


def amendments(scope: Scope) -> Iterator[Alert]:
    for model in (AnnualReport, Package):
        latest = scope.rows(model.objects.filter(amendment=None)).select_related("license").defer("figures")
        for filing in latest.filter(outdated=True):
            yield Alert("The records have changed since approval", filing.get_absolute_url(), str(filing))
        for filing in latest.filter(version__gt=1, filed_on=None):
            yield Alert("An amendment is not yet filed", filing.get_absolute_url(), str(filing))
