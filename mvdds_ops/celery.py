import os
import warnings

from celery import Celery
from celery.exceptions import SecurityWarning

from mvdds_ops.startup import collect_seldom

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
# Django's checks would load every page and route into each worker.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
collect_seldom()
# Celery's warning about root concerns pickled messages. These are JSON, and root is common in containers.
warnings.filterwarnings("ignore", category=SecurityWarning)

app = Celery("mvdds_ops")
app.config_from_object("django.conf:settings", namespace="CELERY")
