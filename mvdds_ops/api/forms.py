"""Giving a request to a Django form, and describing that form in OpenAPI."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from django.utils.text import capfirst
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError

from mvdds_ops.arguments import read_yes_no
from mvdds_ops.core.links import record_id
from mvdds_ops.core.web.maps import CountyPicker

TAKE_LISTS = (forms.SelectMultiple, forms.CheckboxSelectMultiple, CountyPicker)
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
    if isinstance(field.widget, CountyPicker):
        return {"oneOf": [{"type": "array", "items": schema}, schema], "description": "FIPS codes or county names"}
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


def as_lists(data: Any) -> dict[str, list[Any]]:
    """JSON and form data in one shape."""
    if isinstance(data, QueryDict):
        return dict(data.lists())
    return {name: value if isinstance(value, list) else [value] for name, value in data.items()}


def _checked(field: forms.Field | None, texts: list[str]) -> list[str]:
    """Refuse what a form would misread: it keeps the last of several values, and takes almost any word for yes."""
    if len(texts) > 1 and field and not isinstance(field.widget, TAKE_LISTS):
        raise ValueError("Send one value.")
    if isinstance(field, forms.BooleanField):
        return [str(read_yes_no(text)) for text in texts if text]
    if isinstance(field, forms.ModelChoiceField) and not all(record_id(text) for text in texts if text):
        raise ValueError("Send the id of a record.")
    return texts


def as_typed(form: type[forms.Form], data: Any) -> QueryDict:
    """A request's values as the text that a browser would have sent."""
    typed = QueryDict(mutable=True)
    for name, items in as_lists(data).items():
        if any(isinstance(item, dict | list) for item in items):
            raise ValidationError({name: ["Send a plain value or a list of them."]})
        texts = [str(item) for item in items if isinstance(item, str | int | float)]
        try:
            typed.setlist(name, _checked(form.base_fields.get(name), texts))
        except ValueError as error:
            raise ValidationError({name: [str(error)]}) from None
    return typed


def valid_form(form_class: type[forms.Form], data: Any, files: Any = None, **arguments: Any) -> Any:
    form = form_class(as_typed(form_class, data), files or MultiValueDict(), **arguments)
    errors = {name: ["There is no such input."] for name in data if name not in form.fields}
    if errors or not form.is_valid():
        names = {"__all__": "non_field_errors"}
        raise ValidationError(
            {**{names.get(name, name): list(map(str, found)) for name, found in form.errors.items()}, **errors}
        )
    return form
