"""Who is calling, and how much they may send."""

from io import BytesIO
from typing import Any

from django.core.cache.backends.locmem import LocMemCache
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import exceptions
from rest_framework.authentication import BaseAuthentication
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.throttling import UserRateThrottle

from mvdds_ops.core.models.tokens import ApiToken
from mvdds_ops.core.tokens import token_hash

MAX_JSON_BYTES = 2**20
MAX_JSON_DEPTH = 8


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, ApiToken] | None:
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        current = ApiToken.objects.filter(expires_at__gt=timezone.now(), user__is_active=True)
        if found := current.filter(hash=token_hash(token.strip())).select_related("user").first():
            return found.user, found
        raise exceptions.AuthenticationFailed("The token is unknown, revoked or expired.")

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Throttle(UserRateThrottle):
    """Counted in each web process, so that a read never waits to write to the database."""

    cache = LocMemCache("api-throttle", {})


def _check_value(value: Any, depth: int = 0) -> None:
    if depth > MAX_JSON_DEPTH:
        raise exceptions.ParseError(f"The JSON is nested more than {MAX_JSON_DEPTH} deep.")
    if isinstance(value, dict | list):
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check_value(item, depth + 1)
    elif isinstance(value, str) and any(char == "\0" or "\ud800" <= char <= "\udfff" for char in value):
        raise exceptions.ParseError("Text may not hold a null character or half of a surrogate pair.")
    elif isinstance(value, int | float) and abs(value) > 2**63:
        raise exceptions.ParseError("A number is too large.")


class JsonParser(JSONParser):
    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        body = stream.read(MAX_JSON_BYTES + 1)
        if len(body) > MAX_JSON_BYTES:
            raise exceptions.ParseError("The JSON is larger than 1 MB. Send many rows as a file to imports/.")
        try:
            value = super().parse(BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError(f"The JSON is nested more than {MAX_JSON_DEPTH} deep.") from None
        if not isinstance(value, dict):
            raise exceptions.ParseError("Send a JSON object.")
        _check_value(value)
        return value
