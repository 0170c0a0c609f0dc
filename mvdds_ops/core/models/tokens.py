from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from mvdds_ops.core.models.base import Row
from mvdds_ops.core.tokens import new_token, token_hash
from mvdds_ops.errors import InputError

MAX_TOKEN_DAYS = 365


class ApiToken(Row):
    """Lets a program act as `user` until it expires."""

    licensee_path = None

    user = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    hash = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField()

    class Meta:
        verbose_name = "API token"
        default_permissions = ()
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: Any, *, name: str, days: int) -> str:
        """The token itself, which cannot be had again."""
        if not 1 <= days <= MAX_TOKEN_DAYS:
            raise InputError(f"A token lasts from 1 to {MAX_TOKEN_DAYS} days.")
        token = new_token()
        expires_at = timezone.now() + timedelta(days=days)
        cls.objects.create(user=user, name=name[:100], hash=token_hash(token), expires_at=expires_at)
        return token
