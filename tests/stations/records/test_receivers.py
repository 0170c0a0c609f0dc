import json
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.errors import InputError, Refused
from stations.actions.receivers import import_receivers
from stations.actions.surveys import remove_survey, set_survey_area
from stations.models.operators import Operator
from stations.models.receivers import DbsReceiver, NgsoReceiver
from stations.models.surveys import Survey
from tests.factories.stations import DbsOperatorFactory, NgsoOperatorFactory, SiteFactory, SurveyFactory, WaiverFactory
from tests.factories.tables import import_text

pytestmark = pytest.mark.django_db

DISHES = """id,operator,address,latitude,longitude,installed_on,height_agl_ft,satellites_deg_west,shielding_db
A1,Sky,1 Elm St,35.955,-83.92,3/4/2020,10,"61.5 101",3
A2,,=1+1,35 56 24 N,83 55 12 W,,,,
"""
NGSO = "id,operator,latitude,longitude,use,in_service_on\nN1,Orbit,36.0,-83.92,test,2023-01-05\n"


def dishes(text, **options):
    return import_text("dbs_receivers", text, **options)


def counts(outcome):
    return outcome.created, outcome.updated, outcome.unchanged


def test_a_survey_is_stored_as_it_was_written():
    assert counts(dishes(DISHES)) == (2, 0, 0)
    first, second = DbsReceiver.objects.order_by("pk")
    assert (first.operator.name, first.installed_on, first.satellites_deg_west) == ("Sky", date(2020, 3, 4), "61.5 101")
    assert first.height_agl_m == pytest.approx(3.048)
    assert (second.latitude, second.longitude) == pytest.approx((35.94, -83.92))
    assert (second.operator, second.height_agl_m, second.survey.receiver_count) == (None, None, 2)


@pytest.mark.parametrize(("kind", "text"), [("dbs_receivers", DISHES), ("ngso_receivers", NGSO)])
def test_the_same_file_and_its_export_change_nothing(kind, text):
    rows = import_text(kind, text).created
    for again in (text, export_csv(kind)):
        assert counts(import_text(kind, again)) == (0, 0, rows)
    assert Survey.objects.count() == 1


def test_a_dry_run_and_a_bad_row_store_nothing():
    assert counts(dishes(DISHES, dry_run=True)) == (2, 0, 0)
    with pytest.raises(InputError, match="row 4, column longitude"):
        dishes(DISHES + "A3,,,35.9,83.9,,,,\n")
    assert not any(model.objects.exists() for model in (DbsReceiver, Survey, Operator))


def test_two_dishes_at_one_point_with_no_id_are_two_dishes_however_often_they_are_imported():
    text = "latitude,longitude\n35.9,-83.9\n35.9,-83.9\n"
    assert [counts(dishes(text)) for _ in range(2)] == [(2, 0, 0), (0, 0, 2)]


def test_a_second_survey_numbered_from_one_does_not_replace_the_first():
    dishes("id,latitude,longitude\n1,35.90,-83.9\n2,35.91,-83.9\n")
    outcome = dishes("id,latitude,longitude\n1,35.95,-83.9\n2,35.96,-83.9\n")
    assert counts(outcome) == (2, 0, 0)
    assert "Both are kept" in " ".join(outcome.notes)
    assert counts(dishes(export_csv("dbs_receivers"))) == (0, 0, 4)


@pytest.mark.parametrize(
    ("text", "options"),
    [("1,35.901,-83.9\n", {}), ("1,36.5,-83.9\n2,35.91,-83.9\n", {}), ("1,36.5,-83.9\n", {"moved": True})],
    ids=["by 111 m", "in a corrected copy", "when told so"],
)
def test_a_dish_moves(text, options):
    dishes("id,latitude,longitude\n1,35.90,-83.9\n2,35.91,-83.9\n")
    outcome = dishes("id,latitude,longitude\n" + text, **options)
    assert (outcome.created, outcome.updated) == (0, 1)
    assert DbsReceiver.objects.get(identifier="1").latitude == float(text.split(",")[1])


def test_a_change_by_import_keeps_who_when_before_and_after(admin_user):
    dishes(DISHES)
    dishes("id,operator,latitude,longitude,shielding_db\nA1,sky,35.955,-83.92,9\n", user=admin_user, name="fix.csv")
    dish = DbsReceiver.objects.get(identifier="A1")
    after, before = dish.history.all()
    assert (before.shielding_db, before.history_date) == (3, dish.survey.created_at)
    assert (after.shielding_db, after.history_user, after.history_change_reason) == (
        9,
        admin_user,
        "Imported from fix.csv",
    )
    assert dish.address == "1 Elm St"


def test_a_change_by_hand_to_an_imported_dish_keeps_the_value_before():
    dishes(DISHES)
    dish = DbsReceiver.objects.get(identifier="A1")
    dish.shielding_db = 0
    dish.save()
    assert [entry.shielding_db for entry in dish.history.all()] == [0, 3]


def test_an_empty_ngso_list_records_that_there_are_none():
    import_text("ngso_receivers", "latitude,longitude\n", everywhere="on")
    survey = Survey.objects.get()
    assert (survey.kind, survey.everywhere, survey.receiver_count) == ("ngso", True, 0)
    assert not NgsoReceiver.objects.exists()


def test_a_survey_covers_the_radius_around_its_site():
    site = SiteFactory()
    dishes(DISHES, site=site, radius_km=5, author="Field Co", surveyed_on="2024-05-01")
    survey = Survey.objects.get()
    assert (survey.author, survey.surveyed_on) == ("Field Co", date(2024, 5, 1))
    # A degree of latitude is 110.96 km here.
    assert survey.area.extent[3] - site.latitude == pytest.approx(5 / 110.96, rel=1e-3)


def test_a_radius_needs_a_center_and_a_date_cannot_be_in_the_future():
    with pytest.raises(InputError, match="needs a center"):
        dishes(DISHES, radius_km=5)
    with pytest.raises(InputError, match="in the future"):
        dishes(DISHES, surveyed_on="2999-01-01")


def test_a_reply_adds_to_its_operator_and_vouches_for_no_area():
    operator = NgsoOperatorFactory()
    import_receivers(b"latitude,longitude\n36,-83.9\n", operator=operator, name="reply.csv")
    assert NgsoReceiver.objects.get().operator == operator
    assert not Survey.objects.get().everywhere


def test_one_operator_cannot_list_the_receivers_of_another():
    with pytest.raises(InputError, match="row 2, column operator: This is the list of Other"):
        import_receivers(DISHES.encode(), operator=DbsOperatorFactory(name="Other"), name="reply.csv")


def test_removing_a_list_takes_its_receivers_and_its_area_and_keeps_their_history(admin_user):
    dishes(DISHES, site=SiteFactory(), radius_km=5)
    remove_survey(Survey.objects.get(), user=admin_user, reason="Wrong file")
    assert (DbsReceiver.objects.count(), Survey.objects.get().area) == (0, None)
    last = DbsReceiver.history.filter(identifier="A1").first()
    assert (last.history_type, last.history_user, last.history_change_reason) == ("-", admin_user, "Wrong file")


def test_a_list_stays_while_a_later_one_or_a_waiver_rests_on_its_receivers():
    dishes(DISHES)
    first = Survey.objects.get()
    dishes(DISHES, site=WaiverFactory(receiver=DbsReceiver.objects.first()).site, radius_km=5)
    with pytest.raises(Refused, match="came later.*customer waivers"):
        remove_survey(first, reason="Wrong file")
    assert DbsReceiver.objects.count() == 2


def test_operators_import_and_export():
    import_text("operators", "name,service,email\nSky,DBS,notices@example.com\n")
    assert Operator.objects.filter(kind="dbs", active=True, email="notices@example.com").count() == 1
    assert counts(import_text("operators", export_csv("operators"))) == (0, 0, 1)


CORNERS = [[-84, 35.9], [-83.8, 35.9], [-83.8, 36], [-84, 36], [-84, 35.9]]
KML = (
    '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>'
    + " ".join(f"{x},{y},0" for x, y in CORNERS)
    + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>"
)


def polygon(corners):
    return json.dumps({"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [corners]}})


@pytest.mark.parametrize("text", [KML, polygon(CORNERS)], ids=["KML", "GeoJSON"])
def test_the_area_of_a_survey_comes_from_a_file(text):
    set_survey_area(SurveyFactory(), file=SimpleUploadedFile("area", text.encode()))
    assert Survey.objects.get().area.extent == (-84, 35.9, -83.8, 36)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("latitude,longitude", "not valid KML"),
        ("<kml><unclosed>", "not valid KML"),
        ('{"type": "Point", "coordinates": [-84, 36]}', "no polygon"),
        ('{"type": "Polygon", "coordinates": 3}', "not valid KML"),
        (polygon([[y, x] for x, y in CORNERS]), "a corner cannot be used"),
        (polygon([[-84, 35.9], [-83.7, 36], [-83.8, 35.9], [-84, 36.1]]), "not a simple shape"),
    ],
)
def test_a_bad_outline_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        set_survey_area(SurveyFactory(), file=SimpleUploadedFile("area", text.encode()))


def test_an_area_needs_a_radius_or_a_file():
    with pytest.raises(Refused):
        set_survey_area(SurveyFactory())


def test_an_ngso_list_vouches_for_no_area_unless_one_is_stated(db):
    import_text("ngso_receivers", "latitude,longitude\n")
    assert not Survey.objects.exists()
    import_text("ngso_receivers", NGSO)
    assert list(Survey.objects.values_list("everywhere", "area")) == [(False, None)]


@pytest.mark.parametrize("answer", ["no", "0", "off"])
def test_an_option_set_to_no_is_not_taken_for_yes(answer):
    import_text("ngso_receivers", NGSO, everywhere=answer)
    assert not Survey.objects.get().everywhere


def test_an_option_that_is_neither_yes_nor_no_is_refused():
    with pytest.raises(InputError, match="Option everywhere: Give true or false"):
        import_text("ngso_receivers", NGSO, everywhere="partly")
