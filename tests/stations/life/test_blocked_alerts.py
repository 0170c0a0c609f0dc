from datetime import date

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.models.base import unsealed_evidence
from stations.actions.commencement import record_clearance
from stations.actions.studies import study_site
from stations.models.notices import Delivery
from stations.models.studies import Study


def blocked_lines():
    return [alert.title for alert in open_alerts(Scope()) if alert.title.startswith("Cannot go on the air")]


def test_an_unknown_date_of_receipt_shows_as_blocking(walk):
    walk.ready()
    assert "is unknown" not in str(blocked_lines())
    Delivery.objects.filter(operator__name="Alpha Dish").update(received_on=None)
    assert "the date that Alpha Dish received its notice is unknown" in str(blocked_lines())


def test_a_missing_clearance_shows_as_blocking_until_it_is_recorded(walk):
    walk.ready()
    study = study_site(walk.site)
    study.result["checks"]["border"]["status"] = "attention"
    with unsealed_evidence():
        Study.objects.filter(pk=study.pk).update(result=study.result)
    assert "coordination with Canada or Mexico is not on record" in str(blocked_lines())
    document = new_file("a.pdf", b"a")
    record_clearance(walk.site, duty="border", granted_by="FCC", granted_on=date(2026, 3, 2), document=document)
    assert "Canada" not in str(blocked_lines())
