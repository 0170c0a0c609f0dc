"""Each operator is told, or is shown not to be, and learns nothing of another's customers."""

import pytest
from django.core.exceptions import ValidationError

from mvdds_ops.core.templatetags.ui import export_url
from stations.actions.studies import study_site
from tests.factories.stations import DbsOperatorFactory, DbsReceiverFactory, SiteFactory, survey_around


@pytest.mark.one_database
def test_an_inactive_operator_is_named_on_the_site_and_on_its_timeline_for_good(walk, client, admin_user):
    walk.operators.remove(walk.other_dbs)
    client.force_login(admin_user)
    assert "Not every operator" not in client.get(walk.site.get_absolute_url()).text
    walk.other_dbs.active = False
    walk.other_dbs.save()
    assert "Beta Dish" in client.get(walk.site.get_absolute_url()).text.partition("Not every operator")[2][:300]
    assert "no notice to it" in client.get(walk.other_dbs.get_absolute_url()).text
    walk.on_air()
    assert walk.site.events.last().note == "Marked inactive, and so not notified: Beta Dish."


def test_an_operator_with_receivers_cannot_change_its_service(db):
    operator = DbsOperatorFactory()
    operator.kind = "ngso"
    operator.full_clean()
    DbsReceiverFactory(operator=operator)
    with pytest.raises(ValidationError, match="Add a new operator"):
        operator.full_clean()


@pytest.mark.one_database
def test_an_operators_copy_of_a_study_keeps_the_verdict_and_hides_its_competitors_dishes(db, admin_client, pdf_text):
    site, ours, theirs = SiteFactory(), DbsOperatorFactory(name="Alpha Dish"), DbsOperatorFactory()
    survey_around(site)
    place = {"latitude": 35.954321, "longitude": -83.92}
    DbsReceiverFactory(operator=theirs, identifier="THEIRS", address="9 Secret Street", **place)
    DbsReceiverFactory(operator=ours, identifier="OURS")
    DbsReceiverFactory(identifier="NOBODYS", latitude=35.91)
    study = study_site(site)
    assert "THEIRS" in study.checks["epfd"]["summary"]
    ours.name = "Renamed Dish"
    ours.save()

    text = pdf_text(admin_client.get(export_url(study, "pdf-for-operator"), {"operator": ours.pk}).content)
    assert [word for word in ("THEIRS", "Secret", "35.954321") if word in text] == []
    assert [word for word in ("FAIL", "OURS", "NOBODYS", "other operators") if word not in text] == []
