"""The routes that belong to no one record."""

from dataclasses import asdict
from functools import cache
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from mvdds_ops.api.forms import as_typed, form_parameters, valid_form
from mvdds_ops.api.offers import AnyFile
from mvdds_ops.core.admin.audit import MAY_REFRESH
from mvdds_ops.core.admin.dashboard import CalendarForm
from mvdds_ops.core.calendar.agenda import Scope, open_alerts, open_findings
from mvdds_ops.core.calendar.audit import audit_pdf, queue_audit
from mvdds_ops.core.documents import serve_document
from mvdds_ops.core.links import record_id
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.offers import Download
from mvdds_ops.core.records.actions import export_csv, import_file
from mvdds_ops.core.records.kinds import Kind, all_kinds, find_kind
from mvdds_ops.core.records.uploads import confirm_import
from mvdds_ops.errors import InputError

KIND = OpenApiParameter("kind", location="path", enum=[kind.name for kind in all_kinds()])
DEADLINE_FIELDS: dict[str, Any] = {
    **{name: serializers.CharField() for name in ("kind", "call_sign", "rule", "title", "detail")},
    "site": serializers.CharField(allow_null=True),
    "due_on": serializers.DateField(),
    "file_by": serializers.DateField(),
    "overdue": serializers.BooleanField(),
}


class Deadlines(APIView):
    """Every open duty, as the `deadlines` command lists them."""

    @extend_schema(
        parameters=form_parameters(CalendarForm), responses=inline_serializer("Deadline", DEADLINE_FIELDS, many=True)
    )
    def get(self, request: Request) -> Response:
        deadlines = valid_form(CalendarForm, request.query_params).deadlines(request.user)
        return Response([deadline.as_json() for deadline in deadlines])


class AlertSerializer(serializers.Serializer):
    title = serializers.CharField()
    subject = serializers.CharField()
    rule = serializers.CharField()
    urgent = serializers.BooleanField()
    url = serializers.CharField(help_text="The staff page that clears it.")


class Alerts(APIView):
    """What is blocked or needs attention, as on the dashboard."""

    @extend_schema(responses=AlertSerializer(many=True))
    def get(self, request: Request) -> Response:
        return Response(AlertSerializer(open_alerts(Scope(request.user)), many=True).data)


class AuditForm(forms.Form):
    as_of = CalendarForm.base_fields["as_of"]


FINDING_FIELDS: dict[str, Any] = {
    **{name: serializers.CharField() for name in ("kind", "rule", "message", "url")},
    **{name: serializers.CharField(allow_null=True) for name in ("call_sign", "site")},
    "urgent": serializers.BooleanField(),
}


class Audit(APIView):
    @extend_schema(
        parameters=form_parameters(AuditForm), responses=inline_serializer("Finding", FINDING_FIELDS, many=True)
    )
    def get(self, request: Request) -> Response:
        """What endangers a license, as the `audit` command lists it. A stale study is itself a finding."""
        scope = Scope(request.user, **valid_form(AuditForm, request.query_params).cleaned_data)
        return Response([each.as_json() for each in open_findings(scope)])

    @extend_schema(request=None, responses=inline_serializer("AuditStarted", {"result": serializers.URLField()}))
    def post(self, request: Request) -> Response:
        """Start a job that studies each notified or on-air site whose study is stale."""
        if not request.user.has_perms(MAY_REFRESH):
            raise PermissionDenied
        job_path = reverse("api-jobs-detail", args=[queue_audit(request.user).pk])
        return Response({"result": request.build_absolute_uri(job_path)})


class AuditPdf(APIView):
    """The audit as a PDF."""

    content_negotiation_class: Any = AnyFile

    @extend_schema(parameters=form_parameters(AuditForm), responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        scope = Scope(request.user, **valid_form(AuditForm, request.query_params).cleaned_data)
        return Download("audit.pdf", audit_pdf(open_findings(scope), as_of=scope.as_of, user=request.user)).response()


def _kind(name: str) -> Kind:
    if kind := find_kind(name):
        return kind
    raise NotFound(f"The kinds are {', '.join(kind.name for kind in all_kinds())}.")


class ImportSerializer(serializers.Serializer):
    file = serializers.FileField()
    dry_run = serializers.BooleanField(default=False)
    mapping = serializers.CharField(default="", allow_blank=True, help_text="The name of a saved mapping of columns.")


class Import(APIView):
    """Import all of a file's rows or none, as `import_records` does. Any further form field is an option."""

    parser_classes = [MultiPartParser]

    @extend_schema(parameters=[KIND], request=ImportSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, kind: str) -> Response:
        if not (found := _kind(kind)).may_import(request.user):
            raise PermissionDenied
        (upload := ImportSerializer(data=request.data)).is_valid(raise_exception=True)
        given = {name: values for name, values in request.POST.lists() if name not in upload.fields}
        options = as_typed(found.form, given).dict()
        name = upload.validated_data["file"].name
        outcome = import_file(kind, user=request.user, name=name, options=options, **upload.validated_data)
        return Response(asdict(outcome))


class ConfirmImport(APIView):
    """Store a file that you sent to an action such as `upload-dbs`, which only checks it."""

    @extend_schema(request=None, responses=inline_serializer("ImportConfirmed", {"status": serializers.CharField()}))
    def post(self, request: Request, id: str) -> Response:
        upload = get_object_or_404(RecordImport, pk=record_id(id), created_by=request.user)
        if upload.status != RecordImport.Status.REFUSED:
            upload = confirm_import(upload, user=request.user)
        if upload.status == RecordImport.Status.REFUSED:
            raise InputError("\n".join(upload.summary["faults"]))
        return Response({"status": upload.status})


class ExportKind(APIView):
    """A kind of record as CSV, as `export_records` writes it."""

    content_negotiation_class: Any = AnyFile

    @extend_schema(parameters=[KIND], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, kind: str) -> HttpResponse:
        if not _kind(kind).may_view(request.user):
            raise PermissionDenied
        content = export_csv(kind, user=request.user).encode()
        return Download(f"{kind}.csv", content, "text/csv; charset=utf-8").response()


class File(APIView):
    """A stored file. Records link to theirs."""

    content_negotiation_class: Any = AnyFile

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, path: str) -> HttpResponseBase:
        return serve_document(request, path)


@csrf_exempt
def no_such_route(request: HttpRequest, path: str) -> HttpResponse:
    """Django would also redirect a write that lacks its slash, which most clients then repeat as a GET."""
    if request.method == "GET" and not path.endswith("/"):
        return HttpResponsePermanentRedirect(request.get_full_path(force_append_slash=True))
    return JsonResponse({"detail": "There is no such route. Each ends with /, and /api/docs/ lists them."}, status=404)


@cache
def _schema() -> bytes:
    return OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={})


@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    """It describes the product and holds no records, so it needs no sign-in."""
    return HttpResponse(_schema(), content_type="application/vnd.oai.openapi+json")
