"""The steps that carry old rows forward. `test_stored_data.py` runs them in their place, on a real release."""

from datetime import date
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.db.migrations import RunPython

from licenses.models.licenses import License
from stations.actions.studies import study_site
from stations.models.consents import SpacingAgreement, Waiver
from stations.models.patterns import AntennaPattern
from stations.models.receivers import DbsReceiver
from stations.queries.studies import is_stale
from tests.factories import stations as make
from tests.factories.licenses import LicenseFactory
from tests.factories.patterns import AntennaPatternFactory

pytestmark = pytest.mark.django_db


def carry_forward(name, app="stations"):
    for step in import_module(f"{app}.migrations.{name}").Migration.operations:
        if isinstance(step, RunPython) and step.code.__name__ != "rebuild_spatial_indexes":
            step.code(apps, SimpleNamespace(connection=connection))


def test_an_upgrade_ties_an_older_spacing_agreement_to_where_its_site_stands():
    make.SpacingAgreementFactory()
    SpacingAgreement.objects.update(latitude=0, longitude=0)
    carry_forward("0003_agreements")
    assert SpacingAgreement.objects.values_list("latitude", "longitude").get() == (35.96, -83.92)


def test_an_upgrade_ties_a_waiver_to_the_house_that_signed_it():
    dish = make.WaiverFactory().receiver
    dish.latitude = 35.955
    dish.save()
    Waiver.objects.update(dish_latitude=None, dish_longitude=None)
    carry_forward("0007_check_older_facts")
    assert Waiver.objects.values_list("dish_latitude", "dish_longitude").get() == (35.92, -83.95)


@pytest.mark.parametrize(("latitude", "in_doubt"), [(36.4, False), (36.5, True)])
def test_an_upgrade_doubts_a_survey_with_no_row_in_its_area(latitude, in_doubt):
    survey = make.SurveyFactory(receiver_count=1)
    make.DbsReceiverFactory(survey=survey, latitude=latitude)
    carry_forward("0007_check_older_facts")
    assert survey.lock().is_in_doubt is in_doubt


def test_an_upgrade_dates_tracked_from_by_the_change_that_set_it(go_to):
    go_to(date(2025, 3, 3))
    license = LicenseFactory()
    for day, changes in [
        (date(2025, 6, 2), {"tracked_from": date(2034, 1, 1)}),
        (date(2026, 1, 5), {"notes": "Later"}),
    ]:
        go_to(day)
        vars(license).update(changes)
        license.save()
    License.objects.update(tracked_from_entered_on=None)
    carry_forward("0003_date_older_facts", "licenses")
    assert license.lock().excused_before == date(2025, 6, 2)


@pytest.mark.parametrize(("installed_on", "stale"), [(date(2025, 3, 3), False), (date(2025, 3, 4), True)])
def test_an_upgrade_outdates_a_study_that_excused_a_dish_installed_in_the_future(go_to, installed_on, stale):
    go_to(date(2025, 3, 3))
    make.DbsReceiverFactory(latitude=35.955, longitude=-83.92)
    DbsReceiver.objects.update(installed_on=installed_on)
    study = study_site(make.SiteFactory())
    carry_forward("0009_address_points")
    assert is_stale(study) is stale


def test_an_upgrade_reads_each_stored_pattern_again_from_its_file():
    misread, right = AntennaPatternFactory.create_batch(2)
    AntennaPattern.objects.filter(pk=misread.pk).update(cuts={}, sha256="")
    carry_forward("0009_address_points")
    assert list(AntennaPattern.objects.values_list("cuts", "sha256")) == [(right.cuts, right.sha256)] * 2
