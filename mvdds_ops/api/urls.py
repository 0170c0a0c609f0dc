from typing import Any

from django.urls import include, path
from django.views.generic import TemplateView
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.decorators import action as route
from rest_framework.renderers import JSONRenderer
from rest_framework.routers import DefaultRouter

from mvdds_ops.api import general, records
from mvdds_ops.api.forms import form_schema
from mvdds_ops.api.listing import filterset_for
from mvdds_ops.api.offers import action_route, export_route
from mvdds_ops.api.resources import RESOURCES, Resource
from mvdds_ops.api.serializers import geometry_field, is_point, serializer_for
from mvdds_ops.core.offers import Action, Export, offers_of

SEARCH = OpenApiParameter("search", description="As in the list's search box.")
WRITERS = {"add": records.Creates, "change": records.Changes, "delete": records.Deletes}

history = extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}}, filters=False)(
    route(["get"], detail=True, renderer_classes=[JSONRenderer], pagination_class=None)(records.history)
)


def _described(resource: Resource) -> dict[str, Any]:
    """What the schema cannot work out from the view."""
    described = {}
    if resource.is_searchable:
        described["list"] = extend_schema(parameters=[SEARCH])
    if first := resource.first_offer:
        record = {"$ref": f"#/components/schemas/{resource.model.__name__}Request"}
        body = {"allOf": [record, form_schema(first.form)]}
        described["create"] = extend_schema(request={"application/json": body, "multipart/form-data": body})
    return described


def _view(resource: Resource) -> Any:
    model = resource.model
    routes = [*map(action_route, offers_of(model, Action)), *map(export_route, offers_of(model, Export))]
    on_a_map = is_point(model) or geometry_field(model)
    members = {
        "__doc__": f"The {model._meta.verbose_name_plural} that you may see.",
        "resource": resource,
        "serializer_class": serializer_for(model),
        "filterset_class": filterset_for(model),
        "renderer_classes": [JSONRenderer, *([records.GeoJsonRenderer] if on_a_map else [])],
        **{function.__name__: function for function in routes},
        **({"history": history} if hasattr(model, "history") else {}),
    }
    bases = tuple(WRITERS[verb] for verb in resource.verbs) or (records.ReadView,)
    view = type(f"{model.__name__}View", bases, members)
    return extend_schema_view(**_described(resource))(view)


router = DefaultRouter()
router.include_format_suffixes = False
for item in RESOURCES:
    router.register(item.name, _view(item), basename=f"api-{item.name}")

urlpatterns = [
    path("v1/deadlines/", general.Deadlines.as_view()),
    path("v1/alerts/", general.Alerts.as_view()),
    path("v1/audit/", general.Audit.as_view()),
    path("v1/audit/pdf/", general.AuditPdf.as_view()),
    path("v1/imports/<slug:kind>/", general.Import.as_view()),
    path("v1/past-imports/<str:id>/actions/confirm/", general.ConfirmImport.as_view()),
    path("v1/exports/<slug:kind>/", general.ExportKind.as_view()),
    path("v1/files/<path:path>", general.File.as_view(), name="api_file"),
    path("v1/", include(router.urls)),
    path("v1/<path:path>", general.no_such_route),
    path("schema/", general.schema, name="api_schema"),
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="api_docs"),
]
