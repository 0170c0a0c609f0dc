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
# At the stock 700, a request that builds thousands of rows is stopped to collect again and again.
gc.set_threshold(50_000)
