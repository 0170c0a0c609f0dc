import io
import json
import zipfile
from datetime import date, timedelta
from itertools import combinations

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.urls import reverse

from licenses.models.licenses import License
from licenses.queries.population import people_in
from mvdds_ops.core.background.jobs import recover_jobs, run_job
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.errors import InputError, Refused
from mvdds_ops.radio.lattice import Box
from stations.actions import plans
from stations.actions.studies import study_site
from stations.engine.plan.candidates import Candidate, read_candidates
from stations.engine.plan.choice import Chooser, Option
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.models.surveys import Survey
from stations.queries.coverage import served_area
from stations.queries.plan_market import Settings, _unsurveyed_homes
from stations.queries.plan_result import Goal
from tests.factories.ground import store_ground
from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory, SiteFactory, survey_around
from tests.factories.tables import import_text

TOWERS = """id,latitude,longitude,height_agl_m,cost_usd
Town,35.96,-83.92,45,10
Twin,35.9601,-83.92,30,1
West,35.93,-84.10,45,5
Orbit,36.10,-83.88,45,5
Abroad,36.50,-83.92,45,5
"""


@pytest.mark.parametrize("seed", range(8))
def test_the_choice_is_as_good_as_trying_every_one(seed):
    draw = np.random.default_rng(seed)
    people = draw.integers(0, 50, 40).astype(float)
    options = [Option(f"T{n // 2}", n // 2, np.flatnonzero(draw.random(40) < 0.3)) for n in range(12)]
    dear = [Option(each.tower, each.place, each.serves, 1 + each.place) for each in options]

    def best(among, allowance, pin=None):
        sets = (chosen for size in range(1, 5) for chosen in combinations(among, size))
        lawful = [c for c in sets if len({o.place for o in c}) == len(c) and sum(o.cost for o in c) <= allowance]
        return max(
            people[np.unique(np.concatenate([o.serves for o in c]))].sum()
            for c in lawful
            if not pin or pin in {o.tower for o in c}
        )

    for among, allowance, pin in [(options, 2, None), (options, 3, "T5"), (dear, 7, None)]:
        choice, most = Chooser(among, people, [pin] if pin else []).most_for(allowance), best(among, allowance, pin)
        assert 0.995 * most <= choice.people <= most <= choice.bound <= 1.02 * choice.people
    assert len(Chooser(options, people).fewest_for(best(options, 2) + 1).taken) == 3


def test_registrations_are_joined_and_only_standing_towers_count():
    def ra(key, status):
        return "|".join(["RA", "REG", "A1", f"10{key}", key, "", "", "", status, *[""] * 19, "58.0", "270.1", "61.0"])

    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("RA.dat", "\r\n".join([ra("1", "C"), ra("2", "G"), ra("3", "C")]))
        places = {"1": 35, "2": 35, "3": 41}
        archive.writestr(
            "CO.dat", "\r\n".join(f"CO|REG|A1|10{k}|{k}|T|{d}|57|36.0|N|0|83|55|12.0|W|0" for k, d in places.items())
        )
        archive.writestr("EN.dat", "EN|REG|A1|101|1|O|||L1|Example Towers|\r\n")
    found = read_candidates(content.getvalue(), (-84.5, 35.5, -83.5, 36.5), notes := [])
    assert found == [Candidate("101", 35.96, -83.92, 58, None, "Example Towers")] and notes[0].endswith(": 1.")


@pytest.fixture
def license(db, no_study_pdf):
    store_ground(lambda north, east: 300 + 25 * np.sin(north / 900) * np.cos(east / 1300), 36, -83.98, 0.36)
    groups = [(35.96, -83.93), (35.92, -83.90), (35.93, -84.12), (36.1, -83.9)]
    rows = "".join(f"47,093,00010{n},1,20000,{y},{x}\n" for n, (y, x) in enumerate(groups))
    import_text("population", f"STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\n{rows}")
    import_text("licensees", "name\nExample Wireless")
    import_text(
        "licenses", "call_sign,licensee,market_code,granted_on,counties\nWQ1,Example Wireless,MVD061,2025-03-03,47093"
    )
    DbsReceiverFactory(latitude=35.95, longitude=-83.92)
    NgsoReceiverFactory(latitude=36.15, longitude=-83.88)
    return License.objects.get()


def work():
    while job := Job.objects.filter(status="queued").first():
        run_job(job.pk)


@pytest.mark.one_database
def test_a_plan_is_lawful_and_a_filing_counts_the_same_people(license, tmp_path, go_to):
    go_to(date(2026, 3, 2))
    (towers := tmp_path / "towers.csv").write_text(TOWERS)
    options = [
        "--candidates",
        towers,
        "--sites",
        "3",
        "--sites-out",
        tmp_path / "sites.csv",
        "--pdf",
        tmp_path / "p.pdf",
        "--json",
    ]
    call_command("plan", "WQ1", *options, stdout=(out := io.StringIO()))
    result = json.loads(out.getvalue())
    reasons = {each["id"]: each["reason"] for each in result["rejected"]}
    assert "NGSO" in reasons.pop("Orbit") and "outside the license's counties" in reasons.pop("Abroad") and not reasons
    assert len(result["sites"]) == 2 and not Site.objects.exists()
    assert result["outcomes"]["any_home"]["people"] < result["population_served"] <= result["upper_bound"]
    assert (result["dates"]["construction_on"], result["dates"]["notify_by"]) == ("2030-03-03", "2029-12-03")

    import_file("sites", tmp_path / "sites.csv")
    for study in map(study_site, Site.objects.all()):
        assert study.verdict != "fail" and min(study.checks[name]["margin"] for name in ("epfd", "pfd")) >= 1
    counted = people_in(["47093"]).within(served_area(Site.objects.all()).area).total
    assert counted == pytest.approx(result["population_served"], rel=0.02) and counted > 5000


def test_pieces_can_be_canceled_resumed_chosen_from_again_and_adopted(license, admin_client, monkeypatch):
    monkeypatch.setattr(plans, "PIECE", 2)
    SiteFactory(license=license, latitude=35.93, longitude=-84.10, ground_elevation_m=None)
    plan = plans.start_plan(
        license, file=ContentFile(TOWERS.encode(), "t.csv"), settings=Settings(), goal=Goal(sites=1)
    )
    run_job(Job.objects.earliest("pk").pk)
    plans.cancel_plan(plan)
    work()
    assert plan.pieces.count() == 1 and "Canceled" in admin_client.get(plan.get_absolute_url()).text
    plans.choose_again(plan, goal=Goal(sites=1, pin=["Twin"]))
    work()
    assert [site["id"] for site in plan.lock().result["sites"]] == ["Twin"] and plan.result[
        "population_already_served"
    ] > 0
    assert any("existing site" in each["reason"] for each in plan.result["rejected"])

    monkeypatch.delattr(plans, "design_piece")
    admin_client.post(
        reverse("admin:stations_plan_action", args=[plan.pk, "choose"]), {"budget_usd": "12", "bar": "Twin"}
    )
    work()
    assert "Town" in admin_client.get(plan.get_absolute_url()).text
    for wrong in (Goal(), Goal(sites=1, benchmark=True), Goal(sites=1, pin=["Nowhere"]), Goal(target_percent=101)):
        with pytest.raises(InputError):
            plans.choose_again(plan, goal=wrong)
    plans.adopt_plan(plan)
    assert Site.objects.get(name="Town").status == "proposed"
    with pytest.raises(Refused):
        plans.adopt_plan(plan)


def test_a_worker_that_dies_loses_only_its_own_piece(license, monkeypatch):
    design, begun = plans.design_piece, []

    def die_once(*args, **kwargs):
        begun.append(args)
        if len(begun) == 2:
            raise SystemExit
        return design(*args, **kwargs)

    monkeypatch.setattr(plans, "PIECE", 2)
    monkeypatch.setattr(plans, "design_piece", die_once)
    plan = plans.start_plan(
        license, file=ContentFile(TOWERS.encode(), "t.csv"), settings=Settings(), goal=Goal(sites=1)
    )
    with pytest.raises(SystemExit):
        work()
    work()
    assert (plan.lock().status, plan.pieces.count()) == ("working", 2)
    recover_jobs()
    work()
    assert (plan.lock().status, plan.pieces.count(), len(begun)) == ("ready", 3, 4)


@pytest.mark.parametrize("kind", ["csv", "kml"])
def test_a_survey_sheet_lists_the_homes_in_the_contour_and_imports_again(db, admin_client, kind):
    import_text(
        "address_points", "lat,lon,address,town\n35.955,-83.92,12 Near Rd,Knoxville\n35.91,-83.92,1 Far Rd,Knoxville"
    )
    sheet = admin_client.get(reverse("admin:stations_site_export", args=[SiteFactory().pk, f"survey-sheet-{kind}"]))
    import_file("dbs_receivers", sheet.content)
    assert list(DbsReceiver.objects.values_list("address", "position_error_m")) == [("12 Near Rd, Knoxville", 30)]


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("days_old", "whole_list", "homes"), [(364, False, 0), (367, False, 1), (1, True, 0), (367, True, 1)]
)
def test_a_home_is_taken_to_have_a_dish_unless_a_study_would_accept_its_survey(days_old, whole_list, homes):
    site = SiteFactory()
    survey_around(site)
    whole = {"area": None, "everywhere": True} if whole_list else {}
    Survey.objects.update(surveyed_on=site.today() - timedelta(days_old), **whole)
    box, people = Box.around(site.latitude, site.longitude, 5000), np.array([[site.latitude], [site.longitude], [9]])
    assert len(_unsurveyed_homes(site.license, box, people)) == homes
