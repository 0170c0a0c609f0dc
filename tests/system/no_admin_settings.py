"""The test settings with Django's search for `admin` modules turned off."""

from django.contrib import admin

from tests.settings import *  # noqa: F403

admin.autodiscover = lambda: None
