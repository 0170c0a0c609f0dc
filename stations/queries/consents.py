"""The waivers and agreements that hold for a site. They pass between it and its revisions."""

from django.db.models import QuerySet

from mvdds_ops.rules.modification import MOVE
from stations.models.consents import IncumbentAgreement, SpacingAgreement, Waiver
from stations.models.sites import Site
from stations.queries.revisions import held_by


def waivers_of(site: Site) -> QuerySet[Waiver]:
    return Waiver.objects.filter(held_by(site))


def agreements_of(site: Site) -> QuerySet[SpacingAgreement]:
    """An operator agrees to a spacing, so its agreement does not follow a major move (§1.929(d))."""
    reach_deg = MOVE.value / 3600 + 1e-9
    return SpacingAgreement.objects.filter(
        held_by(site),
        latitude__range=(site.latitude - reach_deg, site.latitude + reach_deg),
        longitude__range=(site.longitude - reach_deg, site.longitude + reach_deg),
    ).select_related("operator")


def agreements_left_behind(site: Site) -> QuerySet[SpacingAgreement]:
    rows = SpacingAgreement.objects.filter(held_by(site)).select_related("operator")
    return rows.exclude(pk__in=agreements_of(site).values("pk"))


def incumbent_agreements_of(site: Site) -> QuerySet[IncumbentAgreement]:
    return IncumbentAgreement.objects.filter(held_by(site)).select_related("incumbent")
