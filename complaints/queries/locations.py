"""Where a complaint is, how exact that is, and which surveyed dish or other complaint it may be."""

from dataclasses import dataclass
from datetime import timedelta

from django.conf import settings
from django.db.models import Q, QuerySet

from complaints.intake.addresses import street_key
from complaints.intake.geocoder import GeocoderError, geocode
from complaints.models.choices import Channel, LocationSource, Outcome, Source
from complaints.models.complaints import Complaint
from mvdds_ops.atlas.locator import POINT_ERROR_M, Found
from mvdds_ops.atlas.zip_codes import zip_center, zip_in
from mvdds_ops.core.tables.geocoded import GEOCODER_ERROR_M
from stations.models.receivers import DbsReceiver
from stations.queries.addresses import locate_address

# Nominal accuracies. A pin carries its own when the phone or the map gave one.
ACCURACY_M = {
    LocationSource.PIN: 100,
    LocationSource.SURVEY: 15,
    LocationSource.ADDRESS: POINT_ERROR_M,
    LocationSource.GEOCODER: GEOCODER_ERROR_M,
    LocationSource.ZIP: 8000,
}
COARSE_PIN_M = 1000
# A phone this far from the ZIP code was probably not at home.
STRAY_PIN_M = 40_000
SAME_TOWN_M = 10_000
NEARBY_DISH_M = 200
# The search for sites widens by the location's error, up to this.
MAX_WIDENING_M = 20_000
# A station on a tower or a hill can be in sight of a site this far away.
STATION_REACH_M = 160_000
DUPLICATE_SPAN = timedelta(days=90)


@dataclass(frozen=True)
class Location:
    source: str
    latitude: float
    longitude: float
    accuracy_m: float

    def distance_m(self, latitude: float, longitude: float) -> float:
        from pyproj import Geod

        return Geod(ellps="GRS80").inv(self.longitude, self.latitude, longitude, latitude)[2]


def _at(source: LocationSource, latitude: float, longitude: float, accuracy_m: float | None = None) -> Location:
    return Location(source, latitude, longitude, accuracy_m or ACCURACY_M[source])


def stored_location(complaint: Complaint) -> Location | None:
    if not complaint.location_source or complaint.located_latitude is None or complaint.located_longitude is None:
        return None
    source = LocationSource(complaint.location_source)
    return _at(source, complaint.located_latitude, complaint.located_longitude, complaint.accuracy_m)


def search_radius_m(complaint: Complaint, accuracy_m: float) -> float:
    on_the_ground = complaint.source in (Source.DBS, Source.NGSO)
    reach_m = settings.MVDDS_COMPLAINT_RADIUS_KM * 1000 if on_the_ground else STATION_REACH_M
    return reach_m + min(accuracy_m, MAX_WIDENING_M)


def _zip_location(complaint: Complaint) -> Location | None:
    center = zip_center(complaint.zip_code or zip_in(complaint.address))
    return _at(LocationSource.ZIP, center.latitude, center.longitude) if center else None


def _pin(complaint: Complaint) -> Location | None:
    if complaint.latitude is None or complaint.longitude is None:
        return None
    return _at(LocationSource.PIN, complaint.latitude, complaint.longitude, complaint.pin_accuracy_m)


def _town(address: str) -> str:
    return street_key(address.partition(",")[2])


def dishes_at_address(complaint: Complaint) -> list[DbsReceiver]:
    """The same street address recurs from town to town, so the ZIP code, the town or nearness must agree too."""
    street, near = street_key(complaint.address), _zip_location(complaint) or _pin(complaint)
    if near is None or not complaint.is_dbs or not street[:1].isdigit():
        return []
    own_zip, own_town = complaint.zip_code or zip_in(complaint.address), _town(complaint.address)

    def same_place(dish: DbsReceiver) -> bool:
        if own_zip and zip_in(dish.address):
            return zip_in(dish.address) == own_zip
        if own_town and _town(dish.address):
            return _town(dish.address).startswith(own_town) or own_town.startswith(_town(dish.address))
        return near.distance_m(dish.latitude, dish.longitude) <= SAME_TOWN_M

    around = DbsReceiver.objects.around(near.latitude, near.longitude, STRAY_PIN_M)
    numbered = around.filter(address__istartswith=street.split()[0] + " ")
    return [dish for dish in numbered if street_key(dish.address) == street and same_place(dish)]


def suggested_dishes(complaint: Complaint, limit: int = 6) -> list[tuple[DbsReceiver, str]]:
    """Surveyed dishes that may be the customer's, each with the reason."""
    found = dict.fromkeys(dishes_at_address(complaint), "Same address")
    if complaint.is_dbs and (here := stored_location(complaint)) and here.accuracy_m <= COARSE_PIN_M:
        around = DbsReceiver.objects.around(here.latitude, here.longitude, NEARBY_DISH_M)[:2000]
        distances = {dish: here.distance_m(dish.latitude, dish.longitude) for dish in around}
        for dish in sorted(distances, key=distances.__getitem__)[:limit]:
            found.setdefault(dish, f"{distances[dish]:,.0f} m away")
    return list(found.items())[:limit]


def _one_line(complaint: Complaint) -> str:
    return complaint.address if zip_in(complaint.address) else f"{complaint.address} {complaint.zip_code}".strip()


def _geocoded(complaint: Complaint, ask: bool, remarks: list[str]) -> Location | None:
    if complaint.location_source == LocationSource.GEOCODER:
        return stored_location(complaint)
    # An NGSO subscriber's address never leaves the installation (§25.139(a)).
    ask = ask and complaint.source != Source.NGSO
    try:
        point = geocode(_one_line(complaint)) if ask and complaint.address else None
    except GeocoderError as error:
        remarks.append(f"The geocoder was not used: {error}.")
        return None
    return _at(LocationSource.GEOCODER, *point) if point else None


def locate(complaint: Complaint, dish: DbsReceiver | None, *, ask_geocoder: bool) -> tuple[Location | None, list[str]]:
    """The best location at hand, and remarks for the case notes."""
    remarks: list[str] = []
    pin, by_zip = _pin(complaint), _zip_location(complaint)
    if pin and by_zip and (apart_m := by_zip.distance_m(pin.latitude, pin.longitude)) > STRAY_PIN_M:
        remarks.append(f"The pin is {apart_m / 1000:,.0f} km from the ZIP code. Ask the customer which is right.")
        pin = None if complaint.received_at and complaint.channel != Channel.EMAIL else pin
    if pin and pin.accuracy_m <= COARSE_PIN_M and not (dish and complaint.receiver_confirmed):
        return pin, remarks
    if dish:
        return _at(LocationSource.SURVEY, dish.latitude, dish.longitude, dish.position_error_m), remarks
    if isinstance(found := locate_address(_one_line(complaint)), Found):
        return _at(LocationSource.ADDRESS, *found), remarks
    options = [each for each in (_geocoded(complaint, ask_geocoder, remarks), pin, by_zip) if each]
    return min(options, key=lambda each: each.accuracy_m, default=None), remarks


def likely_duplicates(complaint: Complaint, among: QuerySet[Complaint], limit: int = 8) -> list[tuple[Complaint, str]]:
    """Other complaints from about the same time with the same contact, dish or address, each with the reason."""
    street = street_key(complaint.address)
    tests = {
        "email": Q(email=complaint.email) if complaint.email else Q(),
        "phone": Q(phone=complaint.phone) if complaint.phone else Q(),
        "dish": Q(receiver=complaint.receiver_id) if complaint.receiver_id else Q(),
        "address": Q(zip_code=complaint.zip_code, address__istartswith=street.split()[0]) if street else Q(),
    }
    span = (complaint.received_on - DUPLICATE_SPAN, complaint.received_on + DUPLICATE_SPAN)
    others = among.filter(received_on__range=span).exclude(pk=complaint.pk).exclude(outcome=Outcome.SPAM)
    reasons: dict[Complaint, list[str]] = {}
    for name, test in tests.items():
        for other in others.filter(test).order_by("received_on", "pk")[:200] if test else ():
            if name != "address" or street_key(other.address) == street:
                reasons.setdefault(other, []).append(name)
    ranked = sorted(reasons.items(), key=lambda item: -len(item[1]))
    return [(other, "Same " + ", ".join(names)) for other, names in ranked[:limit]]
