"""Who may reach the product, and the limits on what they may send."""

from urllib.parse import urlsplit

import environ

from mvdds_ops.home import secret_key

env = environ.Env()

DEBUG = False
SECRET_KEY = env.str("MVDDS_SECRET_KEY", "") or secret_key()

# The address that users type. Links in mail and letters start with it.
MVDDS_BASE_URL = env.str("MVDDS_BASE_URL", "http://127.0.0.1:8000").rstrip("/")
ALLOWED_HOSTS = [urlsplit(MVDDS_BASE_URL).hostname, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [MVDDS_BASE_URL]
# How many reverse proxies stand in front, each appending to X-Forwarded-For.
MVDDS_PROXY_COUNT = env.int("MVDDS_PROXY_COUNT", 0)

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
]

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

MVDDS_MAX_DOCUMENT_MB = env.int("MVDDS_MAX_DOCUMENT_MB", 50)

# Old GDAL follows a file name or URL given as a spatial reference. No form here takes a geometry as text:
# points come as latitude and longitude.
SILENCED_SYSTEM_CHECKS = ["gis.W001"]
