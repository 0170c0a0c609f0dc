"""Stored files. Each is named by its owner's model and its SHA-256, and is never overwritten."""

import hashlib
from pathlib import PurePosixPath
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.exceptions import SuspiciousFileOperation, ValidationError
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import models
from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404, HttpRequest
from django.urls import reverse
from django.utils.text import get_valid_filename

from mvdds_ops.core.access import readable
from mvdds_ops.errors import Refused

INLINE_SUFFIXES = {".png", ".jpg", ".jpeg"}


def _safe_name(name: str) -> str:
    try:
        path = PurePosixPath(get_valid_filename(PurePosixPath(name).name))
    except SuspiciousFileOperation:
        return "file"
    return path.stem[:50] + path.suffix[:12]


class Document(FieldFile):
    """The value of a DocumentField."""

    @property
    def filename(self) -> str:
        return PurePosixPath(self.name or "").name

    @property
    def sha256(self) -> str:
        return PurePosixPath(self.name or "").parent.name

    @property
    def url(self) -> str:
        """Always the view that checks who is asking, whatever the storage."""
        return reverse("admin:file", args=[self.name])

    def __str__(self) -> str:
        return self.filename

    def read_bytes(self) -> bytes:
        with self.storage.open(self.name or "") as file:
            return file.read()

    def save(self, name: str, content: File, save: bool = True) -> None:
        digest = hashlib.sha256()
        for chunk in content.chunks():
            digest.update(chunk)
        content.seek(0)
        path = f"{self.instance._meta.label_lower}/{digest.hexdigest()}/{_safe_name(name)}"
        # A file of another size under this name was cut short by a crash; the storage picks a new name.
        if not self.storage.exists(path) or self.storage.size(path) != content.size:
            path = self.storage.save(path, content, max_length=self.field.max_length)
        self.name = path
        setattr(self.instance, self.field.attname, path)
        self._committed = True
        if save:
            self.instance.save()


class DocumentField(models.FileField):
    """A file that only those who may view its row can download. Assign an upload or `new_file(...)`."""

    attr_class = Document

    def __init__(self, *args: Any, max_mb: int | None = None, **kwargs: Any) -> None:
        self.max_mb = max_mb
        kwargs.setdefault("max_length", 255)
        super().__init__(*args, **kwargs)

    def get_prep_value(self, value: Any) -> Any:
        """Django stores `str(value)`, which for a Document is only the name that pages show."""
        return super().get_prep_value((value.name or "") if isinstance(value, Document) else value)

    def value_to_string(self, obj: models.Model) -> str:
        return self.get_prep_value(self.value_from_object(obj))

    def exceeded_limit_mb(self, value: Any) -> int | None:
        """The size limit, if this is a new file that is over it."""
        limit_mb = self.max_mb or settings.MVDDS_MAX_DOCUMENT_MB
        is_over = value and not getattr(value, "_committed", False) and value.size > limit_mb * 2**20
        return limit_mb if is_over else None

    def validate(self, value: Any, model_instance: models.Model | None) -> None:
        super().validate(value, model_instance)
        if limit_mb := self.exceeded_limit_mb(value):
            raise ValidationError(f"The file is larger than the limit of {limit_mb} MB.")


def new_file(name: str, content: bytes) -> ContentFile:
    return ContentFile(content, name=name)


def document_fields(model: type[models.Model]) -> list[DocumentField]:
    return [field for field in model._meta.fields if isinstance(field, DocumentField)]


def check_documents(record: models.Model) -> None:
    """The size limit, for files that an action sets. Validation skips a field that no form edits."""
    for field in document_fields(type(record)):
        if limit_mb := field.exceeded_limit_mb(getattr(record, field.name)):
            raise Refused(f"The {field.verbose_name} is larger than the limit of {limit_mb} MB.")


def keep_whole_paths(instance: models.Model, history_instance: models.Model, **kwargs: Any) -> None:
    for field in document_fields(type(instance)):
        setattr(history_instance, field.attname, field.value_to_string(instance))


def _may_download(user: Any, path: str) -> bool:
    try:
        model = apps.get_model(path.partition("/")[0])
    except (LookupError, ValueError):
        return False
    rows = readable(model._default_manager.all(), user)
    for field in document_fields(model):
        # A model can ask more for one of its files, such as one that holds NGSO subscriber data.
        needed = getattr(model, "document_permissions", {}).get(field.name)
        if needed and not user.has_perm(needed):
            continue
        if rows.filter(**{field.name: path}).exists():
            return True
        history = getattr(model, "history", None)
        if history and history.filter(**{field.name: path}, id__in=rows.values("pk")).exists():
            return True
    return False


def serve_document(request: HttpRequest, path: str) -> FileResponse:
    if "\0" in path or not _may_download(request.user, path) or not default_storage.exists(path):
        raise Http404
    name = PurePosixPath(path)
    inline = name.suffix.lower() in INLINE_SUFFIXES
    return FileResponse(default_storage.open(path), as_attachment=not inline, filename=name.name)
