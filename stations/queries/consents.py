"""The waivers and agreements that hold for a site."""

from django.db.models import Q, QuerySet

from stations.models.consents import SpacingAgreement, Waiver
from stations.models.sites import Site


def _held_by(site: Site) -> Q:
    """A consent is given to the site, so it passes between the site and the revisions that it has taken up."""
    original = site.revision_of_id or site.pk
    return Q(site__in=[site.pk, original]) | Q(site__revision_of=original, site__status=Site.Status.APPLIED)


def waivers_of(site: Site) -> QuerySet[Waiver]:
    return Waiver.objects.filter(_held_by(site))


def agreements_of(site: Site) -> QuerySet[SpacingAgreement]:
    return SpacingAgreement.objects.filter(_held_by(site)).select_related("operator")
