from typing import Any

from django.core import exceptions as django_errors
from django.db import IntegrityError
from django.db.models import ProtectedError
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.serializers import as_serializer_error
from rest_framework.views import exception_handler

from mvdds_ops.core.admin.offer_views import reasons_of
from mvdds_ops.errors import InputError, Refused


def explain_error(error: Exception, context: dict[str, Any]) -> Response | None:
    """Bad input is 400. Something that a rule or the record's state forbids is 409."""
    if isinstance(error, ProtectedError):
        error = Refused("Other records refer to this one, so it cannot be deleted.")
    elif isinstance(error, IntegrityError):
        error = Refused("This conflicts with a record that is already stored.")
    if isinstance(error, Refused | InputError):
        return Response(
            {"detail": str(error), "reasons": reasons_of(error)}, 409 if isinstance(error, Refused) else 400
        )
    if isinstance(error, django_errors.ValidationError):
        error = exceptions.ValidationError(as_serializer_error(error))
    return exception_handler(error, context)
