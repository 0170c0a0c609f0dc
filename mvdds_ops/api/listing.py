"""Filters and paging."""

from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django_filters import rest_framework as filters
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import CursorPagination

from mvdds_ops.api.serializers import is_point, public_fields
from mvdds_ops.arguments import read_yes_no
from mvdds_ops.core.links import record_id
from mvdds_ops.errors import InputError

RANGE = {"": "exact", "__gte": "gte", "__lte": "lte"}


class Pages(CursorPagination):
    """By id, so that a page costs the same at any depth and no row is skipped while others are added."""

    ordering = "pk"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def decode_cursor(self, request: Any) -> Any:
        cursor: Any = super().decode_cursor(request)
        if cursor and cursor.position is not None and not record_id(cursor.position):
            raise ValidationError({"cursor": ["Use the next or previous link of an earlier page."]})
        return cursor


class WholeNumberField(forms.IntegerField):
    default_validators = [MinValueValidator(-(2**63)), MaxValueValidator(2**63 - 1)]


class WholeNumberFilter(filters.NumberFilter):
    field_class = WholeNumberField


class YesNoField(forms.NullBooleanField):
    def to_python(self, value: Any) -> Any:
        try:
            return read_yes_no(value) if value else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class YesNoFilter(filters.BooleanFilter):
    """The stock filter drops a word that it does not know, and lists every row."""

    field_class = YesNoField


def _in_box(rows: models.QuerySet, name: str, text: str) -> models.QuerySet:
    try:
        west, south, east, north = map(float, text.split(","))
    except ValueError:
        raise InputError("bbox must be west,south,east,north in degrees.") from None
    from_west, to_east = models.Q(longitude__gte=west), models.Q(longitude__lte=east)
    return rows.filter(from_west & to_east if west <= east else from_west | to_east, latitude__range=(south, north))


def _field_filters(field: Any) -> dict[str, filters.Filter]:
    if field.is_relation or isinstance(field, models.IntegerField):
        return {field.name: WholeNumberFilter(field.name)}
    if isinstance(field, models.BooleanField):
        return {field.name: YesNoFilter(field.name, widget=forms.TextInput)}
    if isinstance(field, models.CharField):
        choices = {"choices": field.choices} if field.choices and len(field.choices) < 50 else {}
        return {field.name: (filters.ChoiceFilter if choices else filters.CharFilter)(field.name, **choices)}
    if isinstance(field, models.DateField):
        kind = filters.IsoDateTimeFilter if isinstance(field, models.DateTimeField) else filters.DateFilter
        return {field.name + suffix: kind(field.name, lookup) for suffix, lookup in RANGE.items()}
    return {}


def filterset_for(model: type[models.Model]) -> type[filters.FilterSet]:
    guarded = getattr(model, "document_permissions", {})
    declared: dict[str, Any] = {"Meta": type("Meta", (), {"model": model, "fields": []})}
    for field in public_fields(model):
        if field.name not in guarded:
            declared.update(_field_filters(field))
    if is_point(model):
        declared["bbox"] = filters.CharFilter(method=_in_box, help_text="west,south,east,north in degrees")
    return type(f"{model.__name__}Filters", (filters.FilterSet,), declared)
