import pytest
from django.apps import apps

from mvdds_ops.core.models.base import Evidence, EvidenceQuerySet, unsealed_evidence
from mvdds_ops.errors import Refused
from stations.models.events import SiteEvent
from tests.factories.life import operating_site
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db


def copy_of(event):
    values = {field.attname: getattr(event, field.attname) for field in SiteEvent._meta.fields}
    return SiteEvent(**{**values, "note": "Changed"})


WAYS = {
    "update": lambda event: SiteEvent.objects.update(note="Changed"),
    "update through the site": lambda event: event.site.events.update(note="Changed"),
    "bulk update": lambda event: SiteEvent.objects.bulk_update([copy_of(event)], ["note"]),
    "upsert": lambda event: SiteEvent.objects.bulk_create(
        [copy_of(event)], update_conflicts=True, update_fields=["note"], unique_fields=["id"]
    ),
    "save a new row under its id": lambda event: copy_of(event).save(),
    "add to another site": lambda event: SiteFactory().events.add(event),
    "delete the rows": lambda event: SiteEvent.objects.all().delete(),
    "delete the row": lambda event: event.delete(),
}


@pytest.mark.parametrize("way", WAYS)
def test_evidence_changes_only_when_unsealed(way):
    event = operating_site().events.last()
    before = list(SiteEvent.objects.values())
    with pytest.raises(Refused, match="is evidence"):
        WAYS[way](event)
    assert list(SiteEvent.objects.values()) == before
    with unsealed_evidence():
        WAYS[way](event)
    assert list(SiteEvent.objects.values()) != before


def test_evidence_is_sealed_again_after_an_error():
    with pytest.raises(ZeroDivisionError), unsealed_evidence():
        _ = 1 / 0
    with pytest.raises(Refused):
        SiteEvent.objects.update(note="Changed")


def test_no_kind_of_evidence_has_a_manager_that_goes_round_the_seal():
    kinds = [model for model in apps.get_models() if issubclass(model, Evidence)]
    assert len(kinds) > 10
    managers = [manager for model in kinds for manager in (model._base_manager, *model._meta.managers)]
    assert [each for each in managers if not isinstance(each.all(), EvidenceQuerySet)] == []
