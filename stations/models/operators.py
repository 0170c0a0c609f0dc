"""The satellite operators that share the band."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from mvdds_ops.core.models.base import Record


class Service(models.TextChoices):
    DBS = "dbs", "Satellite television (DBS)"
    NGSO = "ngso", "Non-geostationary satellite (NGSO)"


class Operator(Record):
    """A DBS or NGSO operator, and where its notices go."""

    Kind = Service
    licensee_path = None
    limited_users_may = ("add",)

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


class OperatorList(Record):
    """A person's word that every operator who must be notified is on record. The operators cannot show that."""

    licensee_path = None
    limited_users_may = ("add",)

    source = models.CharField("checked against", max_length=200, help_text="Such as the FCC's list of space stations.")
    confirmed_on = models.DateField("confirmed", default=timezone.localdate, editable=False)
    operator_ids = models.JSONField("the active operators then", default=list, editable=False)

    class Meta:
        verbose_name = "complete list of operators"
        verbose_name_plural = "complete lists of operators"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Operators confirmed on {self.confirmed_on}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.pk:
            self.operator_ids = list(Operator.objects.filter(active=True).values_list("pk", flat=True))
        super().save(*args, **kwargs)

    def clean(self) -> None:
        active = set(Operator.objects.filter(active=True).values_list("kind", flat=True))
        if missing := [kind.upper() for kind in Service.values if kind not in active]:
            raise ValidationError(
                f"No active {' or '.join(missing)} operator is on record, so the list is not complete."
            )
