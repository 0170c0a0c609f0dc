import os
import warnings

from celery import Celery
from celery.exceptions import SecurityWarning

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
# Celery's warning about root concerns pickled messages. These are JSON, and root is common in containers.
warnings.filterwarnings("ignore", category=SecurityWarning)

app = Celery("mvdds_ops")
app.config_from_object("django.conf:settings", namespace="CELERY")
