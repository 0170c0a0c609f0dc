import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from mvdds_ops.startup import uncollected

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
with uncollected():
    application = get_wsgi_application()
    # Load the routes before gunicorn forks.
    import_module(settings.ROOT_URLCONF)
