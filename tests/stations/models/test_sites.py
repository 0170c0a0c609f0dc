from contextlib import nullcontext
from datetime import date

import pytest
from django.core.exceptions import ValidationError

from mvdds_ops.errors import Refused
from stations.models.sites import Antenna, Site
from tests.factories.licenses import LicenseFactory
from tests.factories.stations import AntennaFactory, SiteFactory

pytestmark = pytest.mark.django_db

PAST_PROPOSAL = [status for status in Site.Status.values if status != "proposed"]


@pytest.mark.parametrize("status", PAST_PROPOSAL)
def test_a_site_past_the_proposal_stage_cannot_move(status):
    site = SiteFactory(status=status)
    site.latitude += 0.001
    with pytest.raises(ValidationError, match="Propose a revision"):
        site.full_clean()


def test_the_freeze_follows_the_stored_status_and_not_a_copy_read_earlier():
    site = SiteFactory()
    site.interference_factor_db = 0
    site.full_clean()
    Site.objects.update(status="notified")
    with pytest.raises(ValidationError, match="Propose a revision"):
        site.full_clean()


def test_a_frozen_site_still_takes_notes_and_a_planned_date():
    site = SiteFactory(status="operating")
    site.notes, site.planned_start_on = "Gate code changed", date(2030, 1, 1)
    site.full_clean()
    site.save()
    assert Site.objects.get().notes == "Gate code changed"


def test_a_frozen_site_keeps_its_antennas_as_they_are():
    site = SiteFactory(status="notified")
    antenna = site.antennas.get()
    antenna.eirp_dbm_per_24mhz = 11
    for changed in (antenna, AntennaFactory.build(site=site, name="2")):
        with pytest.raises(ValidationError, match="Propose a revision"):
            changed.full_clean()
    with pytest.raises(Refused):
        antenna.delete()


def test_an_antenna_cannot_be_moved_off_a_frozen_site():
    antenna = SiteFactory(status="operating").antennas.get()
    antenna.site = SiteFactory(antenna=None)
    with pytest.raises(ValidationError, match="Propose a revision"):
        antenna.full_clean()


def test_a_missing_notice_item_can_be_filled_in_once_on_a_frozen_site():
    antenna = SiteFactory(status="operating", antenna__polarization="").antennas.get()
    antenna.polarization = "vertical"
    antenna.full_clean()
    antenna.save()
    antenna.polarization = "horizontal"
    with pytest.raises(ValidationError, match="Propose a revision"):
        antenna.full_clean()


def test_a_license_that_is_not_in_force_takes_no_new_site():
    site = SiteFactory.build(license=LicenseFactory(granted_on=date(2004, 7, 26)))
    with pytest.raises(ValidationError, match="not in force"):
        site.full_clean()


def test_a_revision_shares_the_name_and_stays_out_of_the_real_sites():
    site = SiteFactory(status="operating")
    revision = SiteFactory(license=site.license, name=site.name, revision_of=site)
    revision.full_clean()
    assert list(Site.objects.real()) == [site]
    with pytest.raises(ValidationError, match="already has a site named"):
        SiteFactory.build(license=site.license, name=site.name.upper()).full_clean()


def test_a_longitude_with_no_sign_is_refused():
    with pytest.raises(ValidationError) as refusal:
        SiteFactory.build(license=LicenseFactory(), longitude=83.92).full_clean()
    assert list(refusal.value.message_dict) == ["longitude"]


def test_a_sector_needs_its_direction_and_zero_is_one():
    antenna = SiteFactory(antenna__azimuth_deg=0).antennas.get()
    antenna.full_clean()
    antenna.azimuth_deg = None
    with pytest.raises(ValidationError, match="azimuth_deg"):
        antenna.full_clean()


def test_antennas_with_no_name_are_numbered():
    AntennaFactory(site=SiteFactory())
    assert [antenna.name for antenna in Antenna.objects.all()] == ["1", "2"]


def test_a_search_box_wraps_at_the_180th_meridian():
    across = SiteFactory(latitude=51.9, longitude=179.9)
    SiteFactory(latitude=51.9, longitude=178.0)
    assert list(Site.objects.around(51.9, -179.9, 20_000)) == [across]


@pytest.mark.parametrize(
    ("designator", "valid"),
    [("24M0G7W", True), ("500MD7WDT", True), ("6m00d7w", True), ("F3F", False), ("24MG7W", False), ("digital", False)],
)
def test_an_emission_designator_has_a_bandwidth_and_a_class(designator, valid):
    antenna = SiteFactory(antenna__emission_designator=designator).antennas.get()
    with nullcontext() if valid else pytest.raises(ValidationError, match="class of emission"):
        antenna.full_clean()
