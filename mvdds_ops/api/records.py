"""Listing, reading and changing one kind of record."""

from collections.abc import Container
from itertools import zip_longest
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import viewsets
from rest_framework.exceptions import PermissionDenied
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from mvdds_ops import geojson
from mvdds_ops.api.forms import as_lists, valid_form
from mvdds_ops.api.listing import Pages
from mvdds_ops.api.resources import Resource
from mvdds_ops.api.serializers import as_feature, geometry_field, public_fields, withheld_fields
from mvdds_ops.errors import InputError, Refused


class GeoJsonRenderer(JSONRenderer):
    media_type = geojson.CONTENT_TYPE
    format = "geojson"


class ReadView(viewsets.GenericViewSet):
    resource: Resource
    filterset_class: Any
    pagination_class = Pages
    filter_backends = [DjangoFilterBackend]
    lookup_value_regex = "[0-9]{1,18}"

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if not self.resource.allows(request, "view"):
            raise PermissionDenied

    @property
    def wants_geojson(self) -> bool:
        return isinstance(getattr(self.request, "accepted_renderer", None), GeoJsonRenderer)

    def get_queryset(self) -> QuerySet:
        model = self.resource.model
        if getattr(self, "swagger_fake_view", False):
            return model._default_manager.none()
        rows = self.resource.rows(self.request)
        if self.action != "list":
            return rows
        rows = rows.prefetch_related(*(field.name for field in model._meta.many_to_many))
        return rows.defer(name) if (name := geometry_field(model)) and not self.wants_geojson else rows

    def represent(self, records: Any) -> list[dict[str, Any]]:
        data = self.get_serializer(records, many=True).data
        return [as_feature(*pair) for pair in zip(records, data, strict=True)] if self.wants_geojson else list(data)

    def list(self, request: Request) -> Response:
        known = {"format", "cursor", "page_size", *self.filterset_class.base_filters}
        known |= {"search"} if self.resource.is_searchable else set()
        if unknown := sorted(set(request.query_params) - known):
            raise InputError(f"There is no filter {unknown[0]!r}. The filters are {', '.join(sorted(known))}.")
        if repeated := [name for name, values in request.query_params.lists() if len(values) > 1]:
            raise InputError(f"Give {repeated[0]!r} only once.")
        rows = self.filter_queryset(self.get_queryset())
        if text := request.query_params.get("search", "").replace("\0", "")[:200]:
            rows = self.resource.search(request, rows, text)
        response = self.get_paginated_response(self.represent(self.paginate_queryset(rows)))
        if self.wants_geojson:
            features = response.data.pop("results")
            response.data = {**response.data, **geojson.collection(features)}
        return response

    def retrieve(self, request: Request, pk: str) -> Response:
        return Response(self.represent([self.get_object()])[0])


def history(view: ReadView, request: Request, pk: str) -> Response:
    """Each change, newest first, with who made it and each value before and after."""
    record = view.get_object()
    names = {field.name for field in public_fields(type(record))} - withheld_fields(type(record), request.user)
    versions = list(record.history.select_related("history_user"))
    changes = []
    for version, earlier in zip_longest(versions, versions[1:]):
        fields = [field for field in version.tracked_fields if field.name in names]
        after = {field.name: getattr(version, field.attname) for field in fields}
        before = {field.name: getattr(earlier, field.attname, None) for field in fields}
        changes.append(
            {
                "at": version.history_date,
                "by": version.history_user and version.history_user.username,
                "kind": version.get_history_type_display().lower(),
                "reason": version.history_change_reason,
                "fields": {k: {"before": before[k], "after": after[k]} for k in after if before[k] != after[k]},
            }
        )
    return Response(changes)


class WriteView(ReadView):
    def _require(self, verb: str, record: Any) -> None:
        if not self.resource.allows(self.request, verb, record):
            if self.resource.has_permission(self.request.user, verb):
                raise Refused(f"In its present state, this {record._meta.verbose_name} allows no {verb}.")
            raise PermissionDenied

    def _require_permission(self, verb: str) -> None:
        """Before the body is read."""
        if not self.resource.has_permission(self.request.user, verb):
            raise PermissionDenied

    def _save(self, record: Any, *, partial: bool = False, other_inputs: Container[str] = ()) -> Any:
        read_only = self.resource.read_only(self.request, record)
        context = {**self.get_serializer_context(), "read_only": read_only, "other_inputs": other_inputs}
        serializer = self.get_serializer(record, data=self.request.data, partial=partial, context=context)
        serializer.is_valid(raise_exception=True)
        values = dict(serializer.validated_data)
        model = self.resource.model
        links = {field.name: values.pop(field.name) for field in model._meta.many_to_many if field.name in values}
        verb, record = ("change", record) if record else ("add", model())
        for name, value in values.items():
            setattr(record, name, value)
        # As on an admin form, what the caller cannot set and is still empty is left for `save` to fill.
        fixed = [field for field in model._meta.fields if field.name in read_only]
        record.full_clean(exclude=[field.name for field in fixed if getattr(record, field.attname) in (None, "")])
        if verb == "add":
            self._require(verb, record)
        record.save()
        for name, value in links.items():
            getattr(record, name).set(value)
        if not self.resource.rows(self.request).filter(pk=record.pk).exists():
            raise DjangoValidationError("The record would belong to a licensee that you do not work for.")
        return record

    def _locked(self, verb: str) -> Any:
        record = self.get_object()
        try:
            record.lock()
        except type(record).DoesNotExist:
            raise Http404 from None
        self._require(verb, record)
        return record


class Creates(WriteView):
    def create(self, request: Request) -> Response:
        self._require_permission("add")
        # The body is read before the transaction, which holds up other writers.
        sent, first = as_lists(request.data), self.resource.first_offer
        inputs = {name: values for name, values in sent.items() if first and name in first.form.base_fields}
        with transaction.atomic():
            record = self._save(None, other_inputs=inputs)
            if first and inputs:
                first.perform(valid_form(first.form, inputs, request.FILES, record=record, user=request.user))
            return Response(self.represent([record])[0], 201)


class Changes(WriteView):
    def update(self, request: Request, pk: str, *, partial: bool = False) -> Response:
        self._require_permission("change")
        request.data  # noqa: B018 - read before the transaction
        with transaction.atomic():
            return Response(self.represent([self._save(self._locked("change"), partial=partial)])[0])

    def partial_update(self, request: Request, pk: str) -> Response:
        return self.update(request, pk, partial=True)


class Deletes(WriteView):
    def destroy(self, request: Request, pk: str) -> Response:
        self._require_permission("delete")
        with transaction.atomic():
            self.resource.delete(request, self._locked("delete"))
        return Response(status=204)
