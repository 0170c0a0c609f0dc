"""The REST API and its OpenAPI schema."""

from mvdds_ops import __version__
from mvdds_ops.settings.environment import env

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "mvdds_ops.api.guards.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAdminUser"],
    "DEFAULT_THROTTLE_CLASSES": ["mvdds_ops.api.guards.Throttle"],
    "DEFAULT_THROTTLE_RATES": {"user": f"{env.int('MVDDS_API_REQUESTS_PER_MINUTE', 3000)}/minute"},
    "DEFAULT_PARSER_CLASSES": ["mvdds_ops.api.guards.JsonParser", "rest_framework.parsers.MultiPartParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "mvdds_ops.api.errors.explain_error",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "MVDDS Ops",
    "VERSION": __version__,
    "DESCRIPTION": "Every record and action of the staff site, with the same rules and permissions.",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay with their field. Shared names for them would shift whenever a model is added.
    "POSTPROCESSING_HOOKS": [],
}
