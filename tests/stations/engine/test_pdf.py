from stations.engine.pdf import study_pdf
from stations.engine.result import without_ngso
from tests.factories.engine import WORKED_DISHES, away, dishes, ngso, ridge_road, study, terrain_by_northing


def test_the_pdf_leads_with_the_verdict_and_holds_what_is_needed_to_redo_the_study(pdf_text):
    name = "AT&T <img src=x> Łukasz"
    listed = dishes(*WORKED_DISHES, id=["<b>Nguyễn</b>", *"bcde"])
    result = study(
        ridge_road(name=name), dbs=listed, terrain=terrain_by_northing(lambda _: 270), facts=(("Call sign", "WQXX001"),)
    )
    text = pdf_text(study_pdf(result.summary, result.receivers))
    in_order = [
        name,
        "FAIL",
        "WQXX001",
        "§101.1440(a)",
        "What to do",
        "35.955000, -83.920000",
        "Dish <b>Nguyễn</b>, term by term",
    ]
    in_order += [
        "-57.78 dBW",
        "Sector, 90° × 12°",
        "BO.1213",
        "61.5, 72.7",
        "Mean elevation",
        "Bullington point, which",
    ]
    places = [text.index(words) for words in in_order]
    assert places == sorted(places)
    assert all(source["sha256"] in text for source in result.summary["sources"])


def test_the_copy_for_others_says_nothing_of_where_ngso_subscribers_are(pdf_text):
    latitude, longitude = away(45, 4321)
    result = study(ngso=ngso((latitude, longitude), id=["SECRET-7"], operator=["Orbit"]))
    secrets = ["SECRET-7", f"{latitude:.6f}", "4.321", "5.679"]
    full, shared = (pdf_text(study_pdf(result.summary, result.receivers, with_ngso=shown)) for shown in (True, False))
    assert [secret for secret in secrets if secret not in full] == []
    assert [secret for secret in secrets if secret in shared + str(without_ngso(result.summary))] == []
    assert "FAIL" in shared and "Withheld" in shared
