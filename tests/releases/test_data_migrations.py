"""The steps that carry old rows forward. `test_stored_data.py` runs them in their place, on a real release."""

from datetime import date
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.db.migrations import RunPython

from licenses.models.licenses import License
from stations.models.consents import SpacingAgreement, Waiver
from tests.factories import stations as make
from tests.factories.licenses import LicenseFactory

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
