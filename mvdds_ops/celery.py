import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
# The file broker's folder is private to its owner, and root is common in containers.
os.environ.setdefault("C_FORCE_ROOT", "1")

app = Celery("mvdds_ops")
app.config_from_object("django.conf:settings", namespace="CELERY")
