import json
import random
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest
from django.urls import reverse

from mvdds_ops.atlas.locator import NO_MATCH, OTHER_TOWN, SEVERAL, Found, locate_all
from mvdds_ops.core.records.actions import export_csv, import_file
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.errors import Refused
from stations.actions.surveys import remove_survey
from stations.actions.unlocated import correct_address, place_dish, remove_unlocated
from stations.engine.address_points import ADDRESS_POINT_COLUMNS, fetch_from
from stations.models.addresses import AddressPoint
from stations.models.receivers import DbsReceiver, UnlocatedDish
from stations.models.surveys import Survey
from tests.factories.complaints import triaged_complaint
from tests.factories.ground import GEOD
from tests.factories.stations import SiteFactory, survey_around
from tests.factories.tables import import_text
from tests.factories.trust import check

POINTS = """LON,LAT,NUMBER,STREET,UNIT,CITY,REGION,POSTCODE
-83.92,35.955,12,Example Road,,Knoxville,TN,37902
-83.97,35.756,12,Example Road,,Maryville,TN,37804
-83.95,35.92,40,US ROUTE 5,,Knoxville,TN,37902
-83.94,35.92,7,US ROUTE 5,,Knoxville,TN,37902
-83.93,35.92,7,TN ROUTE 5,,Knoxville,TN,37902
-83.96,35.92,9,N First St,1,Knoxville,TN,37902
-83.96,35.9204,9,N First St,2,Knoxville,TN,37902
-83.96,35.93,0,Nameless Ln,,Knoxville,TN,37902
"""
TOWNS = sorted((Path(__file__).parents[4] / "shared/data/addresses").glob("*.geojson"))


def located(address, points=POINTS):
    return next(locate_all([address], fetch_from([read_table(points.encode(), ADDRESS_POINT_COLUMNS)])))


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("12 example rd., knoxville", (35.955, -83.92, 30)),
        ("12 EXAMPLE RD APT 3B KNOXVILLE TENNESSEE 37902-1234", (35.955, -83.92, 30)),
        ("Pat Example, 12 Example Road #2, Maryville, TN, USA", (35.756, -83.97, 30)),
        ("12 Example Rd 37804", (35.756, -83.97, 30)),
        ("40 Route 5, Knoxville", (35.92, -83.95, 30)),
        ("40 U.S. Hwy #5", (35.92, -83.95, 30)),
        ("7 US-5, Knoxville", (35.92, -83.94, 30)),
        ("7 SR 5", (35.92, -83.93, 30)),
        ("9 North 1st Street", pytest.approx((35.9202, -83.96, 53))),
        ("7 Route 5, Knoxville", SEVERAL),
        ("12 Example Road", SEVERAL),
        ("12 Example Road, Knoxville, TN 37804", SEVERAL),
        ("12 Example Road, Nashville", OTHER_TOWN),
        ("12 Example Road, Knoxville, IA", OTHER_TOWN),
        ("12 Example Road Extension, Knoxville", OTHER_TOWN),
        ("12 Example Lane, Knoxville", NO_MATCH),
        ("40 TN-5, Knoxville", NO_MATCH),
        ("9 S 1st St", NO_MATCH),
    ],
)
def test_an_address_is_found_as_people_type_it_and_never_guessed(address, expected):
    assert located(address) == expected


@pytest.mark.parametrize(
    "points",
    [
        "Add_Number,AddNum_Suf,St_PreDir,St_Name,St_PosTyp,Inc_Muni,Post_City,Addr_Type,Latitude,Longitude\n"
        "12,A,North,Example,Road,Unincorporated,Knoxville,Residential,35.955,-83.92",
        "PRIMARYADDRESS,TOWNNAME,Y,X\n12A N EXAMPLE RD,KNOXVILLE,35.955,-83.92",
        '{"type":"Feature","properties":{"number":"12A","street":"N Example Rd","city":"Knoxville"},'
        '"geometry":{"type":"Point","coordinates":[-83.92,35.955]}}\n' * 2,
    ],
    ids=["national", "e911", "lines"],
)
def test_each_publishers_layout_is_read(points):
    assert located("12a N Example Rd, Knoxville", points) == (35.955, -83.92, 30)


def typed(draw, facts):
    """Spelled out with a table of its own, not the locator's."""
    long = {"RD": "Road", "ST": "Street", "LN": "Lane", "DR": "Drive", "AVE": "Avenue", "HL": "Hill", "CT": "Court"}
    street = " ".join(facts["PRIMARYADDRESS"].split())
    street = street.replace("US ROUTE ", draw.choice(["US-", "Route ", "U.S. Rte. ", "US Highway "]))
    street = street.replace("VT ROUTE ", draw.choice(["VT-", "Rt ", "Vermont Route "]))
    street = " ".join(draw.choice([word, long.get(word, word)]) for word in street.split())
    unit, comma = draw.choice(["", "", " Apt 2", " #4", ", Unit B"]), draw.choice([", ", " "])
    ending = draw.choice([f"{comma}VT {facts['ZIP']}", f"{comma}Vermont", ""])
    return draw.choice([str.upper, str.lower, str.title])(f"{street}{unit}{comma}{facts['TOWNNAME']}{ending}")


@pytest.mark.reference
@pytest.mark.skipif(not TOWNS, reason="needs the towns' address points")
def test_two_real_towns():
    draw, fetch = random.Random(1), fetch_from([read_table(path, ADDRESS_POINT_COLUMNS) for path in TOWNS])
    features = [each for path in TOWNS for each in json.loads(path.read_text())["features"]]
    features = [each for each in features if each["properties"]["HOUSE_NUMBER"]]
    answers = list(locate_all([typed(draw, each["properties"]) for each in features], fetch))
    off_m = [
        GEOD.inv(*each["geometry"]["coordinates"][:2], found.longitude, found.latitude)[2]
        for each, found in zip(features, answers, strict=True)
        if isinstance(found, Found)
    ]
    assert len(off_m) >= 0.97 * len(features) and max(off_m) <= 150


@pytest.fixture
def site(db, no_study_pdf):
    survey_around(site := SiteFactory())
    return site


def test_address_points_import_once_and_a_newer_edition_moves_a_point(db):
    first = import_text("address_points", POINTS)
    assert str(first) == "7 new, 0 changed, 0 unchanged" and "want of a house number" in first.notes[-1]
    assert str(import_text("address_points", export_csv("address_points"))) == "0 new, 0 changed, 7 unchanged"
    assert str(import_text("address_points", POINTS.replace("35.756", "35.76"))) == "0 new, 1 changed, 6 unchanged"
    assert AddressPoint.objects.get(town="Maryville").latitude == 35.76


def test_a_dish_with_only_an_address_holds_the_study_until_address_points_place_it(site):
    assert check(site)["status"] == "pass"
    survey = 'id,address\nA,"12 Example Rd, Knoxville"\n'
    assert str(import_text("dbs_receivers", survey)) == "1 new, 0 changed, 0 unchanged"
    assert (check(site)["status"], check(site)["summary"]) == ("incomplete", "1 dish has an address and no position.")
    assert export_csv("dbs_receivers").splitlines()[1].startswith(',,A,,"12 Example Rd')
    assert not import_text("dbs_receivers", export_csv("dbs_receivers")).created

    import_text("address_points", POINTS)
    dish = DbsReceiver.objects.get()
    assert (dish.latitude, dish.located_by, dish.position_error_m) == (35.955, "address_point", 30)
    assert check(site)["status"] == "fail" and not UnlocatedDish.objects.exists()
    for again in (survey, export_csv("dbs_receivers")):
        assert str(import_text("dbs_receivers", again)) == "0 new, 0 changed, 1 unchanged"


def test_staff_place_a_dish_and_its_list_does_not_undo_that(site, admin_client):
    import_text("address_points", POINTS)
    survey = "address,town,zip\n99 Example Rd,Knoxville,37902\n1 Gone St,Knoxville,\n40 Root 5,Knoxville,\n"
    import_text("dbs_receivers", survey)
    first, second, third = UnlocatedDish.objects.all()
    with pytest.raises(Refused, match="km from its ZIP code"):
        place_dish(first, latitude=37.92, longitude=-83.95, error_m=30)
    url = reverse("admin:stations_unlocateddish_action", args=[first.pk, "place"])
    assert "12 Example Road" in admin_client.get(url).text
    admin_client.post(url, {"latitude": "35.92", "longitude": "-83.95", "error_m": "50"})
    assert DbsReceiver.objects.get().located_by == "map"
    remove_unlocated(second, reason="The house has cable")
    assert correct_address(third, address="40 Route 5").longitude == -83.95
    assert str(import_text("dbs_receivers", survey)) == "0 new, 0 changed, 3 unchanged"
    assert "no position" not in check(site)["summary"]


def test_only_a_list_that_may_be_near_holds_a_site(site):
    far = {"latitude": "44.5", "longitude": "-72", "radius_km": 5}
    import_text("dbs_receivers", 'address\n"1 Elm St, Burke, VT 05832"', **far)
    assert check(site)["status"] == "pass"
    import_text("dbs_receivers", 'address\n"1 Elm St, Knoxville, TN 37902"', **far)
    assert check(site)["status"] == "incomplete"
    remove_survey(Survey.objects.latest("pk"), reason="Wrong file")
    assert check(site)["status"] == "pass"


def test_a_position_in_a_later_list_ends_the_wait(db):
    import_text("dbs_receivers", "id,address\nA,1 Elm St")
    import_text("dbs_receivers", "id,address,lat,lon\nA,1 Elm St,35.92,-83.95")
    assert (UnlocatedDish.objects.count(), DbsReceiver.objects.get().position_error_m) == (0, None)


@pytest.fixture
def census(settings):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            requests.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(200)
            self.end_headers()
            self.wfile.write(
                b'"1","2 Elm St, Knoxville","Match","Non_Exact","2 ELM AVE, KNOXVILLE, TN, 37902","-83.9,35.9"\n'
                b'"0","1 Elm St, Knoxville","Match","Exact","1 ELM ST, KNOXVILLE, TN, 37902","-83.95,35.92"\n'
            )

    requests, server = [], HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    settings.MVDDS_GEOCODER_URL = f"http://127.0.0.1:{server.server_port}"
    yield requests
    server.shutdown()
    server.server_close()


def test_the_geocoder_gets_one_batch_of_what_is_left_and_no_preview_or_ngso_subscriber(db, census):
    import_text("address_points", POINTS)
    survey = "address,town\n12 Example Rd,Knoxville\n1 Elm St,Knoxville\n2 Elm St,Knoxville\n"
    import_text("dbs_receivers", survey, dry_run=True)
    with pytest.raises(ValueError, match="latitude"):
        import_file("ngso_receivers", survey.encode())
    assert census == []
    import_text("dbs_receivers", survey)
    assert len(census) == 1 and "2 Elm St" in census[0] and "Example" not in census[0]
    assert sorted(DbsReceiver.objects.values_list("located_by", "position_error_m")) == [
        ("address_point", 30),
        ("geocoder", 150),
    ]
    assert UnlocatedDish.objects.get().why == "The Census geocoder has no exact match."


def test_triage_uses_the_address_points(complaint_site):
    import_text("address_points", POINTS)
    complaint = triaged_complaint(address="12 example rd, Knoxville", latitude=None, longitude=None)
    complaint.refresh_from_db()
    assert (complaint.location_source, complaint.located_latitude, complaint.accuracy_m) == ("address", 35.955, 30)
