import pytest

from licenses.demo.licenses import add_licenses
from stations.demo import life
from stations.demo.sites import add_sites
from stations.demo.terrain import add_demo_terrain
from stations.models.sites import Site
from stations.queries.complaint_years import complaint_years
from stations.queries.studies import current_study, is_stale

pytestmark = pytest.mark.one_database


@pytest.mark.django_db
def test_the_demo_has_a_site_in_each_state_and_those_on_the_air_pass(no_study_pdf):
    for step in (add_licenses, add_demo_terrain, add_sites, life.add_site_life):
        step()
    assert set(Site.objects.real().values_list("status", flat=True)) == set(Site.Status.values) - {"applied"}
    for name, in_year in [(life.IN_COMPLAINT_YEAR, True), (life.LONG_ON_AIR, False)]:
        site = Site.objects.real().get(name=name)
        [year] = complaint_years([site])[site.pk]
        study = current_study(site)
        assert (year.covers(site.today()), study.verdict, is_stale(study)) == (in_year, "pass", False)
