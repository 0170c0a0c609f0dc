"""A record's actions and exports as routes under it."""

from collections.abc import Callable
from typing import Any

from django.db.models import Model
from django.http import HttpResponse
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action as route
from rest_framework.exceptions import PermissionDenied
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from mvdds_ops.api.forms import form_parameters, form_schema, valid_form
from mvdds_ops.api.records import ReadView
from mvdds_ops.api.resources import resource_of
from mvdds_ops.core.offers import Action, Export

Done = inline_serializer(
    "ActionDone",
    {
        "message": serializers.CharField(),
        "record": serializers.DictField(help_text="The record after the action."),
        "result": serializers.URLField(allow_null=True, help_text="What the action made, such as a job to follow."),
    },
)


class AnyFile(DefaultContentNegotiation):
    """A file has its own type, whatever the client says it accepts. Errors are JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return JSONRenderer(), JSONRenderer.media_type


def _record(view: ReadView, offer: Action | Export) -> Any:
    if not offer.allows(view.request.user, view.resource.model):
        raise PermissionDenied
    return view.get_object()


def _link(request: Request, result: Any) -> str | None:
    resource = resource_of(type(result)) if isinstance(result, Model) else None
    return request.build_absolute_uri(reverse(f"api-{resource.name}-detail", args=[result.pk])) if resource else None


def action_route(offer: Action) -> Callable[..., Any]:
    def perform(view: ReadView, request: Request, pk: str) -> Response:
        record = _record(view, offer)
        result = offer.perform(valid_form(offer.form, request.data, request.FILES, record=record, user=request.user))
        # An action may delete the record, or hand it to another licensee.
        after = view.represent(list(view.get_queryset().filter(pk=pk)))
        return Response({"message": offer.done, "record": after[0] if after else {}, "result": _link(request, result)})

    perform.__name__ = "do_" + offer.name.replace("-", "_")
    body = form_schema(offer.form)
    describe = extend_schema(
        summary=offer.label,
        description=offer.help or offer.label,
        request={"application/json": body, "multipart/form-data": body} if body["properties"] else None,
        responses=Done,
    )
    path = f"actions/{offer.name}"
    return describe(route(["post"], detail=True, url_path=path, renderer_classes=[JSONRenderer])(perform))


def export_route(offer: Export) -> Callable[..., Any]:
    is_post = offer.method == "post"

    def build(view: ReadView, request: Request, pk: str) -> HttpResponse:
        record = _record(view, offer)
        given = (request.data, request.FILES) if is_post else (request.query_params, None)
        form = valid_form(offer.form, *given, record=record, user=request.user)
        return offer.build(record, user=request.user, **form.cleaned_data).response()

    build.__name__ = "get_" + offer.name.replace("-", "_") + "_export"
    describe = extend_schema(
        summary=offer.label or offer.name,
        parameters=[] if is_post else form_parameters(offer.form),
        request={"multipart/form-data": form_schema(offer.form)} if is_post else None,
        responses={(200, "*/*"): OpenApiTypes.BINARY},
    )
    options: Any = {"renderer_classes": [JSONRenderer], "content_negotiation_class": AnyFile, "filter_backends": []}
    return describe(route([offer.method], detail=True, url_path=f"exports/{offer.name}", **options)(build))
