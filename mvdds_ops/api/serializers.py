"""A record as JSON or GeoJSON, with the fields that the user may see and set."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.contrib.gis.db.models import GeometryField
from django.db import models
from django.urls import reverse
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework_gis.fields import GeometryField as GeoJsonField

from mvdds_ops import geojson
from mvdds_ops.core.access import visible
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.offers import Derived
from mvdds_ops.core.registry import added


def public_fields(model: type[models.Model]) -> list[Any]:
    private = getattr(model, "private_fields", ())
    fields = [*model._meta.concrete_fields, *model._meta.many_to_many]
    return [f for f in fields if f.name not in private and not isinstance(f, GeometryField | models.BinaryField)]


def withheld_fields(model: type[models.Model], user: Any) -> set[str]:
    return {name for name, needed in getattr(model, "document_permissions", {}).items() if not user.has_perm(needed)}


def is_point(model: type[models.Model]) -> bool:
    return {"latitude", "longitude"} <= {field.name for field in public_fields(model)}


def geometry_field(model: type[models.Model]) -> str | None:
    return next((field.name for field in model._meta.concrete_fields if isinstance(field, GeometryField)), None)


def as_feature(record: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = None
    if name := geometry_field(type(record)):
        if shape := getattr(record, name):
            geometry = GeoJsonField(precision=7).to_representation(shape)
    elif None not in (record.latitude, record.longitude):
        geometry = geojson.point(latitude=record.latitude, longitude=record.longitude)
    return {**geojson.feature(geometry, **properties), "id": record.pk}


class DocumentLink(serializers.FileField):
    def to_representation(self, value: Any) -> Any:
        return self.context["request"].build_absolute_uri(reverse("api_file", args=[value.name])) if value else None


@extend_schema_field({"type": "integer"})
class VisibleRecord(serializers.PrimaryKeyRelatedField):
    def get_queryset(self) -> Any:
        rows = super().get_queryset()
        return visible(rows.all(), self.context["request"].user) if rows is not None else None

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, int | str) or not str(data).isascii():
            self.fail("incorrect_type", data_type=type(data).__name__)
        return super().to_internal_value(data)


class Instant(serializers.DateTimeField):
    def enforce_timezone(self, value: datetime) -> datetime:
        """The framework would read a bare time in the server's zone, where the admin reads it in the license's."""
        if value.tzinfo is None:
            raise serializers.ValidationError("Give the time with its offset, such as 2026-03-04T14:30:00-05:00.")
        return super().enforce_timezone(value)


class RecordSerializer(serializers.ModelSerializer):
    serializer_related_field = VisibleRecord
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        DocumentField: DocumentLink,
        models.DateTimeField: Instant,
    }

    def get_validators(self) -> list[Any]:
        """`full_clean` checks uniqueness, with the model's own messages."""
        return []

    def get_uniqueness_extra_kwargs(self, *args: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, {}

    def get_fields(self) -> dict[str, Any]:
        fields = super().get_fields()
        view = self.context.get("view")
        if view is None or getattr(view, "swagger_fake_view", False):
            return fields
        for name in withheld_fields(self.Meta.model, view.request.user):
            fields.pop(name, None)
        for name in set(self.context.get("read_only", ())) & set(fields):
            fields[name].read_only, fields[name].required = True, False
        return fields

    def to_internal_value(self, data: Mapping[str, Any]) -> Any:
        """Nothing sent is silently dropped. A field that cannot be set may be sent back as it was read."""
        shown = self.to_representation(self.instance) if self.instance else {}
        errors = {}
        for name in data:
            if name in self.context.get("other_inputs", ()):
                continue
            if name not in self.fields:
                errors[name] = ["There is no such field."]
            elif self.fields[name].read_only and (name not in shown or shown[name] != data[name]):
                errors[name] = ["This field cannot be set here. Where it changes at all, an action changes it."]
        if errors:
            raise serializers.ValidationError(errors)
        return super().to_internal_value(data)


def _derived_field(derived: Derived, attribute: str, kind: type) -> serializers.Field:
    base: Any = {bool: serializers.BooleanField, str: serializers.CharField}[kind]

    class Field(base):
        def get_attribute(self, record: Any) -> Any:
            """A list is read once for all of its records. A single record may have changed since it was last read."""
            if not isinstance(self.root, serializers.ListSerializer):
                return getattr(derived.read([record])[record.pk], attribute)
            if (found := self.context.get(derived.read)) is None:
                found = self.root._context[derived.read] = derived.read(list(self.root.instance or ()))  # type: ignore[index]
            return getattr(found[record.pk], attribute)

    return Field(read_only=True)


def serializer_for(model: type[models.Model]) -> type[RecordSerializer]:
    derived = {name: _derived_field(each, *how) for each in added(Derived, model) for name, how in each.fields.items()}
    meta = type("Meta", (), {"model": model, "fields": [*(field.name for field in public_fields(model)), *derived]})
    return type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": meta, **derived})
