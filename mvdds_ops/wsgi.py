import gc
import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
application = get_wsgi_application()

# Load the routes before gunicorn forks, and keep the collector from walking all of this during requests.
import_module(settings.ROOT_URLCONF)
gc.freeze()
