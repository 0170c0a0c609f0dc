"""The product's settings on a throwaway data folder, with jobs run in the test's own process."""

import atexit
import os
import shutil
import tempfile

os.environ["MVDDS_HOME"] = tempfile.mkdtemp(prefix="mvdds-test-")
atexit.register(shutil.rmtree, os.environ["MVDDS_HOME"], ignore_errors=True)
# Only the MVDDS_TEST_ names select a server, so that a shell set up for production is never tested against.
for name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL", "MVDDS_IMAP_URL", "MVDDS_STORAGE", "MVDDS_FILES_DIR"):
    os.environ.pop(name, None)
for name in ("DATABASE_URL", "CELERY_BROKER_URL"):
    if value := os.environ.get(f"MVDDS_TEST_{name}"):
        os.environ[name] = value
# Playwright's synchronous API keeps an event loop running in the test's thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from mvdds_ops.settings import *  # noqa: E402, F403
from mvdds_ops.settings import DATABASES, INSTALLED_APPS, MVDDS_HOME  # noqa: E402

if "spatialite" in DATABASES["default"]["ENGINE"]:
    # On disk, so that threads and live servers lock as they do in use.
    DATABASES["default"]["TEST"] = {"NAME": str(MVDDS_HOME / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 4000
else:
    # PostgreSQL does not drop a database that a thread is still connected to.
    DATABASES["default"]["CONN_MAX_AGE"] = 0

INSTALLED_APPS = list(dict.fromkeys([*INSTALLED_APPS, "allauth.socialaccount.providers.openid_connect"]))
CELERY_TASK_ALWAYS_EAGER = True
MVDDS_MAIL_CONFIGURED = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
MVDDS_TERRAIN_URL = ""
