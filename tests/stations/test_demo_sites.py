import pytest

from licenses.demo import licenses
from mvdds_ops.core.install.installation import DemoStep
from mvdds_ops.core.registry import added
from stations.demo import coordination, sites, terrain
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.queries.studies import current_study, what_changed


@pytest.mark.one_database
@pytest.mark.django_db
def test_the_demo_has_a_site_that_passes_and_one_that_fails(no_study_pdf):
    modules = {module.__name__ for module in (licenses, terrain, sites, coordination)}
    for step in added(DemoStep):
        if step.run.__module__ in modules and step.order < 50:
            step.run()
    studies = {site.name: current_study(site) for site in Site.objects.all()}
    assert {name: study.verdict for name, study in studies.items()} == {sites.PASSING: "pass", sites.FAILING: "fail"}
    assert [what_changed(study) for study in studies.values()] == [[], []]
    assert DbsReceiver.objects.count() == 3000
