from datetime import date, timedelta

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from licenses.queries.partition_parts import Conveyed, Division, Move, parts_of
from mvdds_ops.core.calendar.agenda import Scope, open_deadlines
from mvdds_ops.core.links import tab_url
from mvdds_ops.core.templatetags.ui import action_url
from stations.actions.commissioning import record_commissioning
from stations.actions.coordination import convey_agreements
from stations.actions.coverage import set_link_budget
from stations.actions.studies import study_site
from stations.models.coordination import CoordinationAgreement
from stations.queries.coverage import link_budget
from stations.queries.neighbors import current_view, duties_of, unmet_coordination
from stations.queries.studies import is_stale
from tests.factories.ground import store_ground
from tests.factories.licenses import LicenseFactory, counties
from tests.factories.life import operating_site
from tests.factories.neighbors import agreement, coordinate
from tests.factories.stations import SiteFactory

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("no_study_pdf")]

KNOX, BLOUNT, MONROE, ANDERSON = "47093", "47009", "47123", "47001"
DAY = date(2026, 3, 2)


def store_bowl(gap=False):
    """A rim 3 km around the factory's site, with known ground for 100 km. The gap faces Blount and Monroe."""

    def height_of(north, east):
        rim = abs(np.hypot(north, east) - 3000) < 700
        return np.where(rim & ~(gap & (north < 0) & (abs(east) < 700)), 900, 270)

    store_ground(height_of, 35.96, -83.92, half_deg=1.2, step_deg=1 / 300)


def open_counties(site, day=DAY):
    return [duty.fips for duty in duties_of(site, current_view(site), day) if not duty.agreement]


def test_with_no_terrain_the_duty_stands_for_every_county_around():
    site = SiteFactory()
    assert {BLOUNT, ANDERSON} < set(open_counties(site)) and KNOX not in open_counties(site)
    assert unmet_coordination(site, DAY)[0].startswith("For lack of terrain, line of sight cannot be ruled out")


@pytest.mark.one_database
def test_a_site_that_known_ground_hides_has_no_duty():
    store_bowl()
    assert study_site(site := SiteFactory()).checks["coordination"]["status"] == "pass"
    assert unmet_coordination(site, DAY) == []


def test_a_ground_elevation_given_too_low_hides_nothing():
    store_bowl(gap=True)
    assert open_counties(SiteFactory(ground_elevation_m=0))[0] == BLOUNT


@pytest.mark.one_database
@pytest.mark.parametrize(("built_m", "duties"), [(58, []), (62, [BLOUNT])])
def test_a_county_that_only_the_built_antenna_sees_holds_the_site_until_it_is_coordinated(built_m, duties):
    """A rim to 3.7 km and a hill in Blount at 19 km are both as high as the design's antenna, 330 m.

    On a 4/3 Earth, a roof on the hill is 0.2 mrad below the rim from there. From 2 m higher it is 0.3 mrad above it.
    """

    def height_of(north, east):
        rim, hill = abs(np.hypot(north, east) - 3000) < 700, np.hypot(north + 20_000, east) < 1000
        return np.where(rim | hill, 330, 270)

    store_ground(height_of, 35.96, -83.92, half_deg=1.2, step_deg=1 / 300)
    study_site(site := operating_site())
    assert open_counties(site) == []
    measured = {"assigned_mhz": 12_450, "measured_mhz": 12_450, "fixed": True, "digital": True, "subscription": True}
    record_commissioning(site, antenna=site.antennas.get(), measured_on=DAY, built_height_agl_m=built_m, **measured)
    assert (open_counties(site), len(unmet_coordination(site, DAY))) == (duties, len(duties))
    assert study_site(site).checks["coordination"]["status"] == ("attention" if duties else "pass")
    assert open_counties(site) == duties
    agreement(site.license, theirs=[BLOUNT])
    assert unmet_coordination(site, DAY) == []


@pytest.mark.one_database
def test_line_of_sight_raises_a_duty_that_an_agreement_recorded_on_the_sites_page_meets(admin_client):
    store_bowl(gap=True)
    counties(BLOUNT, MONROE)
    study = study_site(site := SiteFactory())
    assert study.checks["coordination"]["status"] == "attention"
    assert "line of sight into 2 counties outside" in admin_client.get(tab_url(site, "coverage")).text
    document = SimpleUploadedFile("agreement.pdf", b"signed")
    form = {
        "counterparty": "Example Neighbor",
        "signed_on": "2026-03-02",
        "counties": [BLOUNT, MONROE],
        "document": document,
    }
    admin_client.post(action_url(site, "record-coordination"), form)
    assert "Blount County" in admin_client.get(CoordinationAgreement.objects.get().get_absolute_url()).text
    assert is_stale(study)
    assert study_site(site).checks["coordination"]["status"] == "pass"


def test_an_agreement_counts_from_its_signing_through_its_last_day():
    coordinate(site := SiteFactory(), signed_on=DAY, expires_on=DAY + timedelta(10))
    assert [not unmet_coordination(site, DAY + timedelta(days)) for days in (-1, 0, 10, 11)] == [
        False,
        True,
        True,
        False,
    ]
    ending = [each for each in open_deadlines(Scope(as_of=DAY)) if each.kind == "coordination_agreement_ends"]
    assert [each.due_on for each in ending] == [DAY + timedelta(10)]


def test_an_agreement_of_another_license_or_for_other_sites_does_not_count():
    site = SiteFactory(license__counties=[KNOX, ANDERSON])
    agreement(theirs=[BLOUNT])
    agreement(site.license, theirs=[BLOUNT], ours=[ANDERSON])
    assert BLOUNT in open_counties(site)
    agreement(site.license, theirs=[BLOUNT], ours=[KNOX])
    assert BLOUNT not in open_counties(site)


def test_a_licensee_does_not_coordinate_with_its_own_other_license_while_that_is_in_force():
    site = SiteFactory()
    LicenseFactory(licensee=site.license.licensee, counties=[BLOUNT], market_code="MVD062")
    LicenseFactory(
        licensee=site.license.licensee, counties=[ANDERSON], market_code="MVD063", granted_on=date(2004, 7, 26)
    )
    assert BLOUNT not in open_counties(site) and ANDERSON in open_counties(site)


@pytest.mark.one_database
def test_a_site_that_has_moved_since_its_study_is_judged_where_it_now_is():
    store_bowl()
    study_site(site := SiteFactory())
    site.latitude = 35.9
    site.save()
    assert BLOUNT in open_counties(site)


def test_a_partition_conveys_the_unexpired_agreements_that_cover_its_counties():
    license, new_license = LicenseFactory(counties=[KNOX, ANDERSON]), LicenseFactory(counties=[])
    agreement(license, [BLOUNT], counterparty="Everywhere")
    agreement(license, [BLOUNT], [KNOX, ANDERSON], counterparty="Both")
    agreement(license, [BLOUNT], [KNOX], counterparty="Stays")
    agreement(license, [BLOUNT], counterparty="Expired", expires_on=DAY - timedelta(1))
    conveyed = convey_agreements(license, new_license, [ANDERSON], DAY)
    assert {row.counterparty: [county.pk for county in row.own_counties.all()] for row in conveyed} == {
        "Everywhere": [],
        "Both": [ANDERSON],
    }
    assert [(row.document.read_bytes(), row.counties.get().pk) for row in conveyed] == [(b"signed", BLOUNT)] * 2
    assert license.coordination_agreements.count() == 4


def test_an_agreements_counties_are_edited_by_name_and_the_change_is_kept(admin_client):
    row = agreement(theirs=[BLOUNT], ours=[KNOX])
    counties(ANDERSON)
    form = {"license": row.license_id, "counterparty": row.counterparty, "signed_on": "2026-03-02"}
    admin_client.post(row.get_absolute_url(), {**form, "counties": "Anderson County, TN", "own_counties": ""})
    assert (row.counties.get().pk, row.own_counties.exists()) == (ANDERSON, False)
    assert "Blount County" in admin_client.get(row.get_absolute_url().replace("change", "history")).text


def test_a_partition_lists_and_moves_the_agreements_and_keeps_the_link_budget():
    license, new_license = LicenseFactory(counties=[KNOX, ANDERSON]), LicenseFactory(counties=[])
    agreement(license, [BLOUNT], signed_on=DAY)
    set_link_budget(license, rain_margin_db=6)
    division = Division(license, DAY, frozenset([ANDERSON]), frozenset([KNOX, ANDERSON]))
    listed = [line for part in parts_of(Conveyed) for line in part.list(division)]
    assert listed == [("Example Neighbor", DAY, None, "Blount County, TN")]
    moved = [line for part in parts_of(Move) for line in part.run(division, new_license, None) or []]
    assert "1 coordination agreement" in moved
    assert link_budget(new_license.pk).rain_margin_db == 6
