"""Giving a request to a Django form, and describing that form in OpenAPI."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.text import capfirst
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError

# The first that matches applies, so a subclass stands before its base.
TYPES: list[tuple[Any, dict[str, Any]]] = [
    (forms.FileField, {"type": "string", "format": "binary"}),
    (forms.BooleanField, {"type": "boolean"}),
    (forms.FloatField | forms.DecimalField, {"type": "number"}),
    (forms.ModelMultipleChoiceField, {"type": "array", "items": {"type": "integer"}}),
    (forms.MultipleChoiceField, {"type": "array", "items": {"type": "string"}}),
    (forms.IntegerField | forms.ModelChoiceField, {"type": "integer"}),
    (forms.DateTimeField, {"type": "string", "format": "date-time"}),
    (forms.DateField, {"type": "string", "format": "date"}),
]


def _field_schema(field: forms.Field) -> dict[str, Any]:
    schema = dict(next((schema for kind, schema in TYPES if isinstance(field, kind)), {"type": "string"}))
    if isinstance(field, forms.ChoiceField) and schema == {"type": "string"}:
        choices: Any = field.choices
        if values := [str(value) for value, _ in choices if value]:
            schema["enum"] = values
    if words := ". ".join(str(text) for text in (capfirst(field.label), field.help_text) if text):
        schema["description"] = words
    return schema


def form_schema(form: type[forms.Form]) -> dict[str, Any]:
    schema = {"type": "object", "properties": {name: _field_schema(field) for name, field in form.base_fields.items()}}
    required = [name for name, field in form.base_fields.items() if field.required]
    return {**schema, "required": required} if required else schema


def form_parameters(form: type[forms.Form]) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(name, _field_schema(field), required=field.required)
        for name, field in form.base_fields.items()
    ]


def _as_typed(data: Any) -> QueryDict:
    """JSON values as the text that a browser would have sent."""
    typed = QueryDict(mutable=True)
    for name, value in data.lists() if isinstance(data, QueryDict) else data.items():
        items = value if isinstance(value, list) else [value]
        if any(isinstance(item, dict | list) for item in items):
            raise ValidationError({name: ["Send a plain value or a list of them."]})
        typed.setlist(name, [str(item) for item in items if isinstance(item, str | int | float)])
    return typed


def valid_form(form_class: type[forms.Form], data: Any, files: Any = None, **arguments: Any) -> Any:
    form = form_class(_as_typed(data), files or MultiValueDict(), **arguments)
    errors = {name: ["There is no such input."] for name in data if name not in form.fields}
    if errors or not form.is_valid():
        names = {"__all__": "non_field_errors"}
        raise ValidationError(
            {**{names.get(name, name): list(map(str, found)) for name, found in form.errors.items()}, **errors}
        )
    return form
