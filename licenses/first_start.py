from django.db import transaction

from licenses.actions.counties import load_counties
from licenses.models.counties import County

COUNTY_COUNT = 3233


def prepare() -> None:
    if County.objects.count() < COUNTY_COUNT:
        with transaction.atomic():
            load_counties()
