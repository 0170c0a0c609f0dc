"""The substantial-service showings and the renewal application (§101.1413, §1.949)."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from licenses.models.filings import LicenseFiling
from licenses.models.licenses import License
from licenses.queries.standing import Standing, standing
from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Record
from mvdds_ops.errors import Refused
from reports.models.filings import Filing

LAST_YEAR = 2200
FACTORS = ("niche_markets", "limited_access", "significant_portion")
SAFE_HARBOR = ("certifies_performance", "certifies_continuity", "certifies_no_discontinuance")
SHOWING = ("service_quality", "rural_service", "tribal_service")


def date_fault(license: License, day: date) -> str:
    """Why a license's service cannot be shown for a day, or nothing."""
    if day < license.held_since:
        return f"{license.call_sign} did not begin until {license.held_since}."
    return f"{day} is too far ahead." if day.year > LAST_YEAR else ""


class Package(Filing):
    """One license's showing for one term, as things stood at the end of `as_of`."""

    class Kind(models.TextChoices):
        FIVE_YEAR = "five_year", "Five-year showing"
        TEN_YEAR = "ten_year", "Ten-year showing"
        RENEWAL = "renewal", "Renewal"

    class Basis(models.TextChoices):
        SHOWING = "showing", "A renewal showing"
        SAFE_HARBOR = "safe_harbor", "The safe-harbor certifications"

    SUBJECT = ("kind", "term_starts_on")
    STATEMENTS = (
        *Filing.STATEMENTS,
        *("as_of", "service_description", *FACTORS, "disclosures_complete"),
        *("basis", *SAFE_HARBOR, *SHOWING, "certifies_compliance", "compliance_exceptions"),
    )

    kind = models.CharField(max_length=10, choices=Kind)
    term_starts_on = models.DateField("term began", blank=True, editable=False)
    as_of = models.DateField("figures as of")

    service_description = models.TextField(
        "description of service", blank=True, help_text="What is offered, and to whom. §101.1413(c)(2)."
    )
    niche_markets = models.TextField(
        blank=True, help_text="Niche markets, or people outside other MVDDS licensees' service. §101.1413(b)(1)."
    )
    limited_access = models.TextField(
        "people with limited access",
        blank=True,
        help_text="Service to people with limited access to telecommunications. §101.1413(b)(2).",
    )
    significant_portion = models.TextField(
        "share of people or land",
        blank=True,
        help_text="Why the population or land served is a significant portion. §101.1413(b)(3).",
    )
    disclosures_complete = models.BooleanField(
        "every violation order and pending proceeding is on record",
        default=False,
        help_text="Until this is ticked, the package does not say that there are none.",
    )

    basis = models.CharField("renewal rests on", max_length=12, choices=Basis, default=Basis.SHOWING)
    certifies_performance = models.BooleanField("the performance requirements were met", default=False)
    certifies_continuity = models.BooleanField("service has stayed at or above that level", default=False)
    certifies_no_discontinuance = models.BooleanField("service was never permanently discontinued", default=False)
    service_quality = models.TextField("level and quality of service", blank=True)
    rural_service = models.TextField("service to rural areas", blank=True)
    tribal_service = models.TextField("service to tribal lands", blank=True)
    certifies_compliance = models.BooleanField(
        "the licensee has substantially complied with the FCC's rules and policies and the Communications Act",
        default=False,
    )
    compliance_exceptions = models.TextField(
        "explanation", blank=True, help_text="Needed if compliance cannot be certified."
    )

    class Meta:
        verbose_name = "service or renewal package"
        verbose_name_plural = "service and renewal packages"
        ordering = ["-as_of", "license__call_sign", "-version"]
        constraints = [
            models.UniqueConstraint(
                fields=["license", "kind", "term_starts_on", "version"], name="one_package_per_version"
            )
        ]

    def __str__(self) -> str:
        return f"{self.license.call_sign} {self.get_kind_display().lower()} package{self.version_suffix}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.term_starts_on = self.term_starts_on or self.standing().term.starts_on
        super().save(*args, **kwargs)

    def clean(self) -> None:
        if not (self.license_id and self.as_of and self.kind):
            return
        if fault := date_fault(self.license, self.as_of):
            raise ValidationError({"as_of": fault})
        self.term_starts_on = self.term_starts_on or self.standing().term.starts_on
        if self.term_starts_on != self.standing().term.starts_on:
            raise ValidationError({"as_of": f"This package is for the term that began on {self.term_starts_on}."})
        super().clean()

    def standing(self) -> Standing:
        """The license on the package's day. A renewal granted that same day leaves the package in its own term."""
        then = standing(self.license, self.as_of)
        return then if self.term_starts_on in (None, then.term.starts_on) else replace(then, before_grant=True)

    @property
    def due_on(self) -> date | None:
        term = self.standing().term
        return {"five_year": term.five_year_on, "ten_year": term.ten_year_on, "renewal": term.expires_on}[self.kind]

    @property
    def granted_on(self) -> date | None:
        """The license keeps the grant, since it may also be recorded there."""
        if self.kind != self.Kind.RENEWAL:
            return None
        grants = self.license.term_filings.filter(ended_term_on__gt=self.term_starts_on).order_by("ended_term_on")
        return grants.values_list("granted_on", flat=True).first()

    @property
    def explained(self) -> str:
        return super().explained or (self.compliance_exceptions.strip() if self.kind == self.Kind.RENEWAL else "")

    @property
    def at_the_fcc(self) -> LicenseFiling | None:
        """The license's own record of this filing, which holds the FCC's answer."""
        rows = self.standing().of_this_term(self.kind) if self.filed_on else []
        return next((row for row in reversed(rows) if self.filed_on and row.filed_on <= self.filed_on), None)

    @property
    def awaits_grant(self) -> bool:
        if self.kind != self.Kind.RENEWAL or self.status != self.Status.FILED or self.granted_on:
            return False
        return not ((sent := self.at_the_fcc) and sent.fcc_status == sent.Answer.DISMISSED)

    def copy_details_from(self, earlier: "Package") -> None:
        for attachment in earlier.attachments.all():
            self.attachments.create(title=attachment.title, document=attachment.document.name)


class Attachment(Record):
    """A further exhibit, such as customers' letters."""

    licensee_path = "package__license__licensee"

    package = models.ForeignKey(Package, models.CASCADE, related_name="attachments")
    title = models.CharField(max_length=200)
    document = DocumentField("file (PDF)")

    class Meta:
        verbose_name = "further exhibit"
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.title

    def save(self, *args: Any, **kwargs: Any) -> None:
        self._require_draft()
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        self._require_draft()
        return super().delete(*args, **kwargs)

    def _require_draft(self) -> None:
        frozen = Package.objects.exclude(status=Package.Status.DRAFT)
        if frozen.filter(pk=self.package_id).exists() or (self.pk and frozen.filter(attachments=self.pk).exists()):
            raise Refused("The package is approved, so its exhibits cannot change. Amend it instead.")
