"""Which rows a user may see. Each model names the way to its licensee in `licensee_path`."""

from typing import Any, TypeVar

from django.db.models import Model, QuerySet

M = TypeVar("M", bound=Model)


def allowed_licensee_ids(user: Any) -> list[int] | None:
    """The licensees that a user is limited to, or None for all. No user (a command or job) has no limit."""
    if user is None or user.is_superuser:
        return None
    if not user.is_authenticated:
        return []
    if not hasattr(user, "_allowed_licensee_ids"):
        limit = getattr(user, "licensee_limit", None)
        user._allowed_licensee_ids = list(limit.licensees.values_list("pk", flat=True)) if limit else None
    return user._allowed_licensee_ids


def works_for(user: Any, licensee_id: int) -> bool:
    allowed = allowed_licensee_ids(user)
    return allowed is None or licensee_id in allowed


def visible(rows: QuerySet[M], user: Any) -> QuerySet[M]:
    """The rows that are shared or belong to one of the user's licensees."""
    path = getattr(rows.model, "licensee_path", None)
    allowed = allowed_licensee_ids(user)
    if path is None or allowed is None:
        return rows
    return rows.filter(**{f"{path}__in": allowed})


def permission_name(model: type[Model], verb: str) -> str:
    return f"{model._meta.app_label}.{verb}_{model._meta.model_name}"


def may_view(user: Any, model: type[Model]) -> bool:
    return user is None or any(user.has_perm(permission_name(model, verb)) for verb in ("view", "change"))


def readable(rows: QuerySet[M], user: Any) -> QuerySet[M]:
    """`visible`, and empty unless the user has the permission to view this kind of record."""
    return visible(rows, user) if may_view(user, rows.model) else rows.none()
