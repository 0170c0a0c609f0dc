from django.db import models

from mvdds_ops.core.documents import DocumentField
from mvdds_ops.core.models.base import Evidence, Record
from mvdds_ops.core.models.mail import Mail
from stations.models.operators import Operator
from stations.models.sites import Site


class Notice(Evidence):
    """A notice to one operator, under §101.1440(d)(1) or §101.103(f)(1).

    After a restart, `site` is the revision that caused it.
    """

    licensee_path = "site__license__licensee"
    document_permissions = dict.fromkeys(["document", "dish_list"], "stations.view_dbsreceiver")

    site = models.ForeignKey(Site, models.PROTECT, related_name="notices")
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="notices")
    issued_on = models.DateField("issued")
    study = models.ForeignKey("stations.Study", models.PROTECT, null=True, blank=True, related_name="+")
    design_sha256 = models.CharField("fingerprint of the design", max_length=64)
    document = DocumentField()
    dish_list = DocumentField("full list of the operator's dishes", blank=True)
    signer = models.CharField("signed by", max_length=410, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Notice {self.pk} to {self.operator.name}"


class Delivery(Record):
    """How a notice reached its operator. Only one with `sent_on` and no `void_reason` starts a clock.

    Imported history has no notice. Its row with no operator stands for whoever was notified at the time.
    """

    class Method(models.TextChoices):
        EMAIL = "email", "Email from MVDDS Ops"
        OTHER_EMAIL = "other_email", "Email from another system"
        CERTIFIED_MAIL = "certified_mail", "Certified mail"
        COURIER = "courier", "Courier"
        BY_HAND = "by_hand", "By hand"
        PORTAL = "portal", "The operator's web portal"
        IMPORTED = "imported", "Imported history"

    licensee_path = "site__license__licensee"
    # A bounce may return the notice whole.
    document_permissions = {"bounce": "stations.view_dbsreceiver"}

    site = models.ForeignKey(Site, models.PROTECT, related_name="deliveries", editable=False)
    kind = models.CharField("service", max_length=10, choices=Operator.Kind, editable=False)
    operator = models.ForeignKey(Operator, models.PROTECT, null=True, related_name="deliveries", editable=False)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="deliveries", editable=False)
    method = models.CharField(max_length=20, choices=Method, editable=False)
    mail = models.OneToOneField(Mail, models.SET_NULL, null=True, related_name="+", editable=False)
    sent_on = models.DateField("sent", null=True, editable=False)
    received_on = models.DateField("received", null=True, editable=False)
    reference = models.CharField("tracking number or other reference", max_length=300, blank=True, editable=False)
    proof = DocumentField("proof of sending", blank=True, editable=False)
    receipt = DocumentField("proof of receipt", blank=True, editable=False)
    void_reason = models.TextField("why it does not count", blank=True, editable=False)
    bounced_on = models.DateField("bounced", null=True, editable=False, db_index=True)
    bounce = DocumentField(blank=True, editable=False)
    link_number = models.PositiveIntegerField("reply links made", default=0, editable=False)
    link_expires_on = models.DateField("reply link works through", null=True, editable=False)

    class Meta:
        verbose_name_plural = "deliveries"
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Delivery to {self.recipient}"

    @property
    def recipient(self) -> str:
        return self.operator.name if self.operator else f"the {self.kind.upper()} operators"

    @property
    def imported(self) -> bool:
        return self.method == self.Method.IMPORTED

    @property
    def counts(self) -> bool:
        return self.sent_on is not None and not self.void_reason
