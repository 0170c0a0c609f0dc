"""The rows of a dish list that have an address and no position."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.db.models import Q
from simple_history.utils import bulk_create_with_history

from mvdds_ops.atlas.locator import SEVERAL, Found
from mvdds_ops.atlas.zip_codes import zip_center, zip_in
from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.records.batch import Batch
from stations.actions.staleness import recheck
from stations.engine.positions import GEOCODER, Positions
from stations.models.addresses import AddressPoint
from stations.models.operators import Operator, Service
from stations.models.receivers import DbsReceiver, UnlocatedDish
from stations.models.surveys import Survey
from stations.queries.addresses import geocode_batch, stored_points


def _is_distinct(identifier: str, address: str) -> bool:
    """A bare "12 Main St" with no ID may be a different house in each list."""
    return bool(identifier or "," in address or zip_in(address))


def _take_stored_positions(batch: Batch, positions: Positions) -> None:
    """A dish that is already on record keeps its position, so a list that comes again undoes no one's work."""
    table, rows = batch.table, defaultdict(list)
    chosen = getattr(batch.options.get("operator"), "name", "")
    for row, address in positions.waiting().items():
        rows[(table.values("operator")[row] or chosen).casefold(), table.values("id")[row], address.casefold()].append(
            row
        )
    operators = {
        pk: name.casefold() for pk, name in Operator.objects.filter(kind=Service.DBS).values_list("pk", "name")
    }
    same_file = set(Survey.objects.filter(file_sha256=table.sha256).values_list("pk", flat=True))
    names = "operator", "identifier", "address", "survey", "located_by", "latitude", "longitude", "position_error_m"
    found = defaultdict(list)
    stored = DbsReceiver.objects.exclude(address="").order_by("pk").values_list(*names).iterator(chunk_size=20_000)
    for operator, identifier, address, survey, source, *place in stored:
        same = rows.get((operators.get(operator, ""), identifier, address.casefold()))
        if same and (survey in same_file or _is_distinct(identifier, address)):
            found[source].append((same.pop(0), Found(*place)))
    for source, answers in found.items():
        positions.put(answers, source)


def find_positions(batch: Batch) -> None:
    """Before the import's transaction, since the geocoder is slow. A preview sends it nothing."""
    batch.prepared = positions = Positions(batch.table)
    if positions.why_not:
        _take_stored_positions(batch, positions)
    if positions.why_not and AddressPoint.objects.exists():
        positions.locate(stored_points)
    # The geocoder would only pick one of two places that the address points tell apart.
    asked = {row: address for row, address in positions.waiting().items() if positions.why_not[row] != SEVERAL}
    if asked and settings.MVDDS_GEOCODER_URL and batch.dry_run:
        batch.note(f"Addresses that the import will send to the Census geocoder: {len(asked):,}.")
    elif asked and settings.MVDDS_GEOCODER_URL:
        count = positions.put(zip(asked, geocode_batch(list(asked.values())), strict=True), GEOCODER)
        batch.note(f"Rows that the Census geocoder located: {count:,} of {len(asked):,}.")
    positions.note_the_rest()


class Queue:
    """What a list does to the dishes that wait: it adds some, changes some, and gives others their position."""

    def __init__(self, batch: Batch, columns: Mapping[str, list[Any]], area: str) -> None:
        self.batch, why_not = batch, batch.prepared.why_not
        self.new: list[UnlocatedDish] = []
        self.changed: list[UnlocatedDish] = []
        self.placed: list[UnlocatedDish] = []
        stored = defaultdict(list)
        for dish in UnlocatedDish.objects.select_related("survey").defer("survey__area", "survey__row_sample"):
            same_area = not area or (dish.survey is not None and dish.survey.area_description == area)
            if same_area or _is_distinct(dish.identifier, dish.address):
                stored[dish.operator_id, dish.identifier, dish.address.casefold()].append(dish)
        may_change = allowed_licensee_ids(batch.user) is None
        names = [name for name in UnlocatedDish.FACTS if name in columns]
        for row in range(len(batch.table)) if stored and "address" in columns else why_not:
            facts = {name: columns[name][row] for name in names}
            same = stored.get((facts["operator_id"], facts.get("identifier", ""), facts["address"].casefold()))
            if row not in why_not:
                self.placed += [same.pop(0)] if same and may_change else []
            elif not same:
                self.new.append(self._waiting(facts, why_not[row]))
            elif (dish := same.pop(0)).facts() | facts != dish.facts() and may_change:
                vars(dish).update(facts)
                self.changed.append(dish)
        unchanged = len(why_not) - len(self.new) - len(self.changed)
        batch.count(created=len(self.new), updated=len(self.changed), unchanged=unchanged)

    @staticmethod
    def _waiting(facts: dict[str, Any], why: str) -> UnlocatedDish:
        center = zip_center(zip_in(facts["address"]))
        near = {"latitude": center.latitude, "longitude": center.longitude} if center else {}
        return UnlocatedDish(**facts, **near, why=why)

    def store(self, survey: Survey | None) -> None:
        user, reason = self.batch.user, f"Imported from {self.batch.file_name}"[:100]
        for dish in self.new:
            dish.survey = survey
        bulk_create_with_history(self.new, UnlocatedDish, default_user=user, default_change_reason=reason)
        for dish in self.changed:
            dish.credit(user, reason).save()
        for dish in self.placed:
            dish.credit(user, reason).delete()
        if self.new:
            recheck(Q())
