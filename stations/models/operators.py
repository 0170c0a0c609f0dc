"""The satellite operators that share the band."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower

from mvdds_ops.core.models.base import Record


class Service(models.TextChoices):
    DBS = "dbs", "Satellite television (DBS)"
    NGSO = "ngso", "Non-geostationary satellite (NGSO)"


class Operator(Record):
    """A DBS or NGSO operator, and where its notices go."""

    Kind = Service
    licensee_path = None

    name = models.CharField(max_length=200)
    kind = models.CharField("service", max_length=4, choices=Service)
    contact_name = models.CharField("contact for notices", max_length=200, blank=True)
    email = models.EmailField("email for notices", blank=True)
    phone = models.CharField(max_length=40, blank=True)
    address = models.TextField("postal address", blank=True)
    active = models.BooleanField(default=True, help_text="Every active operator must be notified of a new site.")

    class Meta:
        verbose_name = "satellite operator"
        ordering = ["kind", "name"]
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "kind",
                name="operator_name_once",
                violation_error_message="That service already has an operator with this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.pk and Operator.objects.filter(pk=self.pk).exclude(kind=self.kind).exists():
            links: list[Any] = list(self._meta.get_fields(include_hidden=True))
            links = [link for link in links if getattr(link, "on_delete", None) is models.PROTECT]
            if any(link.related_model._default_manager.filter(**{link.field.name: self}).exists() for link in links):
                raise ValidationError(
                    {"kind": "It has receivers or notices in its present service. Add a new operator."}
                )
