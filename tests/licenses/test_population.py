import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import shapely
from django.core.management import call_command
from django.db.models import Sum

from licenses.actions import population
from licenses.models.counties import County
from licenses.models.population import PopulationCenter
from licenses.queries.population import people_around, people_in
from mvdds_ops.core.records.actions import export_csv, import_file
from mvdds_ops.errors import InputError
from tests.factories.tables import import_text

pytestmark = pytest.mark.django_db
GROUPS = "STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\n"
TOTALS = "STATEFP,COUNTYFP,COUNAME,STNAME,POPULATION,LATITUDE,LONGITUDE\n"
CAMPBELL = f"\ufeff{GROUPS}47,013,950100,1,700,+36.400000,-084.100000\n47,013,950100,2,300,+36.500000,-084.100000\n"


def populations():
    return dict(County.objects.values_list("fips", "population"))


def test_with_nothing_imported_the_people_are_a_guess_and_flagged():
    people = people_in(["47013"])
    assert people.total == 39_842  # the Census Bureau's 2019 estimate
    assert people.too_coarse
    assert "too coarse for a filing" in people.warning


def test_block_groups_replace_the_guess_and_name_their_source():
    import_file("population", CAMPBELL.encode(), name="CenPop2020_Mean_BG47.txt")
    people = people_in(["47013"])
    assert (people.total, people.too_coarse, populations()) == (1000, False, {"47013": 1000})
    assert people.source.startswith("2020 Census block groups, from CenPop2020_Mean_BG47.txt. People with no homes")
    # The line halfway between the two centers.
    assert people.within(shapely.box(-85, 36, -83, 36.45)).by_county() == {"47013": 700}
    assert people_in(["47013", "47001"]).too_coarse


def test_people_around_a_point_are_those_within_the_radius():
    import_text("population", CAMPBELL.replace("BLKGRPCE", "BLOCKCE"))
    # The two blocks are 0.1° or 11.097 km apart.
    assert [people_around(36.4, -84.1, radius_m).by_county()["47013"] for radius_m in (11_090, 11_110)] == [700, 1000]


def test_an_export_imports_again_unchanged_and_keeps_the_source():
    import_text("population", CAMPBELL, year=2020)
    outcome = import_text("population", export_csv("population"))
    assert (outcome.created, outcome.updated, outcome.unchanged) == (0, 0, 2)
    assert County.objects.get().population_source.startswith("2020 Census block groups")


def test_a_county_total_is_never_added_to_its_block_groups_and_never_replaces_them():
    totals = f"{TOTALS}47,013,Campbell,Tennessee,5000,36.38,-84.12\n47,001,Anderson,Tennessee,80,36.1,-84.2\n"
    import_text("population", totals)
    assert (people_in(["47013"]).total, people_in(["47013"]).too_coarse) == (5000, True)
    assert any("held 5,000 people" in note for note in import_text("population", CAMPBELL).notes)
    import_text("population", totals)
    assert populations() == {"47013": 1000, "47001": 80}
    assert people_in(["47013", "47001"]).total == 1080


def test_changed_codes_go_to_the_same_land():
    rows = "02,063,000200,1,10,61.13,-146.35\n02,066,000100,1,5,62.1,-145.5\n09,110,500100,1,7,41.76,-72.68\n"
    import_text("population", GROUPS + rows)
    assert populations() == {"02261": 15, "09003": 7}


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (f"{TOTALS}09,110,Capitol,Connecticut,900,41.76,-72.68\n", "row 2.*Capitol Planning Region"),
        (f"{GROUPS}47,999,950100,1,700,36.4,-84.1\n", "row 2.*47999"),
        (f"{GROUPS}47,013,950100,1,700,36.4,84.1\n", "row 2, column LONGITUDE.*minus sign"),
        (f"{GROUPS}47,013,950100,1,-7,36.4,-84.1\n", "row 2, column POPULATION"),
        (f"{GROUPS}47,013,950100,1,7,36.4,-84.1\n47,013,,,7,36.4,-84.1\n", "count its people twice"),
        (f"{GROUPS}47,013,950100,1,7,36.4,-84.1\n47,013,950100,1,8,36.4,-84.1\n", "row 3"),
    ],
)
def test_a_file_that_would_lose_or_misplace_people_is_refused(text, fault):
    with pytest.raises(InputError, match=fault):
        import_text("population", text)
    assert not PopulationCenter.objects.exists()


@pytest.fixture
def mirror(monkeypatch):
    """A local server that gives each of `answers` in turn: a status, and how many bytes to hold back."""
    answers, paths = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, withheld = answers.pop(0)
            body = CAMPBELL.encode()
            paths.append(self.path)
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) - withheld])

        def log_message(self, *args):
            pass

    monkeypatch.setattr(population, "RETRIES", population.RETRIES.new(backoff_factor=0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", answers, paths
        server.shutdown()


def test_the_download_tries_again_and_imports(mirror):
    url, answers, paths = mirror
    answers += [(503, 0), (200, 0)]
    call_command("download_population", state="tn", url=url)
    assert paths == ["/CenPop2020_Mean_BG47.txt"] * 2
    assert populations() == {"47013": 1000}


@pytest.mark.parametrize("answer", [(404, 0), (200, 43)])
def test_a_missing_or_cut_off_download_imports_nothing(mirror, answer):
    url, answers, _ = mirror
    answers.append(answer)
    with pytest.raises(InputError, match="Could not download"):
        call_command("download_population", url=url)
    assert not PopulationCenter.objects.exists()


@pytest.mark.one_database
@pytest.mark.reference
def test_the_whole_2020_census_loads_with_no_one_lost(reference_data):
    import_file("population", reference_data / "population" / "cenpop_county2020.csv")
    by_county = populations()
    outcome = import_file("population", reference_data / "population" / "cenpop_block_group2020.csv")
    assert outcome.created == PopulationCenter.objects.count() == 242_335
    assert PopulationCenter.objects.aggregate(total=Sum("population"))["total"] == 334_735_155
    assert populations() == by_county
    assert sum(by_county.values()) == 334_735_155
