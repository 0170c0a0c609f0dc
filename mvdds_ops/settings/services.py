"""Database, file storage, broker and mail. With nothing set, all of them live in the data folder."""

import os
import re
from email.utils import parseaddr
from importlib.util import find_spec
from typing import Any
from urllib.parse import unquote, urlsplit

from mvdds_ops import system
from mvdds_ops.home import make_home
from mvdds_ops.settings.environment import env, unusable

MVDDS_HOME = make_home()

GDAL_LIBRARY_PATH = env.str("GDAL_LIBRARY_PATH", "") or system.library_path("gdal", "GDAL")
GEOS_LIBRARY_PATH = env.str("GEOS_LIBRARY_PATH", "") or system.library_path("geos_c", "GEOS")

DATABASES: dict[str, dict[str, Any]]
if _url := env.str("DATABASE_URL", ""):
    if not _url.startswith(("postgis://", "postgres://", "postgresql://")):
        raise unusable("DATABASE_URL", "Give postgis://USER:PASSWORD@HOST/NAME, or nothing for the embedded database.")
    DATABASES = {"default": env.db_url(engine="django.contrib.gis.db.backends.postgis")}
    DATABASES["default"].update(CONN_MAX_AGE=60, CONN_HEALTH_CHECKS=True)
else:
    system.use_sqlite_with_extensions()
    system.bind_bundled_libraries()
    SPATIALITE_LIBRARY_PATH = env.str("SPATIALITE_LIBRARY_PATH", "") or system.spatialite_path()
    DATABASES = {
        "default": {
            "ENGINE": "mvdds_ops.spatialite",
            "NAME": MVDDS_HOME / "database.sqlite3",
            "CONN_MAX_AGE": 60,
            "OPTIONS": {
                # A deferred transaction that turns to writing fails at once instead of waiting its turn.
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
            },
        }
    }

# Rate limits count here, so that every process and machine sees the same counts.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "rate_limits",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

MEDIA_ROOT = env.str("MVDDS_FILES_DIR", "") or MVDDS_HOME / "files"
MEDIA_URL = "/admin/files/"
STORAGES = {
    "default": env.json("MVDDS_STORAGE", {"BACKEND": "django.core.files.storage.FileSystemStorage"}),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if not isinstance(STORAGES["default"], dict) or "BACKEND" not in STORAGES["default"]:
    raise unusable("MVDDS_STORAGE", 'Give JSON such as {"BACKEND": ..., "OPTIONS": ...}.')
if not find_spec(_package := str(STORAGES["default"]["BACKEND"]).partition(".")[0]):
    raise unusable("MVDDS_STORAGE", f"The package {_package} is not installed. For S3, install the extra [s3].")

CELERY_BROKER_URL = env.str("CELERY_BROKER_URL", "") or "filesystem://"
CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, Any]
if CELERY_BROKER_URL == "filesystem://":
    (MVDDS_HOME / "broker" / "messages").mkdir(parents=True, exist_ok=True)
    CELERY_BROKER_TRANSPORT = "mvdds_ops.file_broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(MVDDS_HOME / "broker" / "messages"),
        "data_folder_out": str(MVDDS_HOME / "broker" / "messages"),
        "control_folder": str(MVDDS_HOME / "broker" / "control"),
        "polling_interval": 0.25,
    }
else:
    # A request must not wait on a broker that is down: the sweep queues the job later.
    CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2}
# Kombu's own default checks nothing.
if CELERY_BROKER_URL.startswith("rediss://") and "ssl_cert_reqs" not in CELERY_BROKER_URL:
    CELERY_BROKER_URL += f"{'&' if '?' in CELERY_BROKER_URL else '?'}ssl_cert_reqs=required"
    os.environ["CELERY_BROKER_URL"] = CELERY_BROKER_URL  # Celery prefers the variable to the setting
CELERY_TASK_PUBLISH_RETRY = False
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "quick"
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_IMPORTS = ["mvdds_ops.core.tasks"]
CELERY_BEAT_SCHEDULE = {"tick": {"task": "mvdds_ops.core.tasks.tick", "schedule": 20, "options": {"expires": 60}}}

# Such as smtp+tls://user:password@mail.example.com:587. Without it, mail stays in the outbox.
MVDDS_MAIL_CONFIGURED = bool(env.str("EMAIL_URL", ""))
if MVDDS_MAIL_CONFIGURED:
    if not env.str("EMAIL_URL").startswith(tuple(f"{scheme}://" for scheme in env.EMAIL_SCHEMES)):
        raise unusable("EMAIL_URL", "Give an address such as smtp+tls://USER:PASSWORD@HOST:587.")
    globals().update(env.email_url())
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("MVDDS_FROM_EMAIL", "mvdds-ops@localhost")

# Such as imaps://user:password@mail.example.com/INBOX. Its messages are removed as they are stored.
MVDDS_IMAP_URL = env.str("MVDDS_IMAP_URL", "")
try:
    _mailbox = urlsplit(MVDDS_IMAP_URL)
    if MVDDS_IMAP_URL and not (_mailbox.scheme in ("imap", "imaps") and _mailbox.hostname and _mailbox.password):
        raise ValueError
    _ = _mailbox.port
except ValueError:
    raise unusable(
        "MVDDS_IMAP_URL", "Give imaps://USER:PASSWORD@HOST/FOLDER, with any @, / or # in %XX form."
    ) from None
# Where replies and bounces go. Empty leaves them with the sender's address, and matches them by Message-ID.
_login = unquote(_mailbox.username or "")
_of_mailbox = _login if "@" in _login else parseaddr(DEFAULT_FROM_EMAIL)[1]
MVDDS_REPLY_EMAIL = env.str("MVDDS_REPLY_EMAIL", _of_mailbox if MVDDS_IMAP_URL else "")
if MVDDS_REPLY_EMAIL and not re.fullmatch(r"[^@\s<>,]+@[^@\s<>,]+", MVDDS_REPLY_EMAIL):
    raise unusable("MVDDS_REPLY_EMAIL", "Give a bare address, such as desk@example.com.")

MVDDS_BACKUP_DIR = env.str("MVDDS_BACKUP_DIR", "")
MVDDS_BACKUPS_KEPT = max(env.int("MVDDS_BACKUPS_KEPT", 7), 1)
MVDDS_METRICS_TOKEN = env.str("MVDDS_METRICS_TOKEN", "")
MVDDS_WEBHOOK_URL, MVDDS_WEBHOOK_SECRET = env.str("MVDDS_WEBHOOK_URL", ""), env.str("MVDDS_WEBHOOK_SECRET", "")
if MVDDS_WEBHOOK_URL and not (MVDDS_WEBHOOK_URL.startswith(("https://", "http://")) and MVDDS_WEBHOOK_SECRET):
    raise unusable("MVDDS_WEBHOOK_URL", "Give an https address, and a long random MVDDS_WEBHOOK_SECRET to sign with.")
