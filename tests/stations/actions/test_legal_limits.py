from dataclasses import replace

import pytest

from stations.actions.studies import study_site
from stations.engine.limits import FIGURES
from stations.queries.studies import what_changed
from tests.factories.stations import SiteFactory


@pytest.mark.django_db
def test_a_release_that_changes_a_limit_leaves_earlier_studies_out_of_date(no_study_pdf, monkeypatch):
    study = study_site(SiteFactory())
    assert what_changed(study) == []
    monkeypatch.setitem(FIGURES, "eirp", replace(FIGURES["eirp"], value=9.0))
    assert what_changed(study) == ["the limits in the rules"]
