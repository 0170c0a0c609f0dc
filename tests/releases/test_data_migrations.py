"""The steps that carry old rows forward. `test_stored_data.py` runs them in their place, on a real release."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.db.migrations import RunPython

from stations.models.consents import SpacingAgreement
from tests.factories import stations as make

pytestmark = pytest.mark.django_db


def carry_forward(name):
    for step in import_module(f"stations.migrations.{name}").Migration.operations:
        if isinstance(step, RunPython):
            step.code(apps, SimpleNamespace(connection=connection))


def test_an_upgrade_ties_an_older_spacing_agreement_to_where_its_site_stands():
    make.SpacingAgreementFactory()
    SpacingAgreement.objects.update(latitude=0, longitude=0)
    carry_forward("0003_agreements")
    assert SpacingAgreement.objects.values_list("latitude", "longitude").get() == (35.96, -83.92)
