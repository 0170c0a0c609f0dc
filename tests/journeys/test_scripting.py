"""A script's way through the commands, from an empty database. Each figure is worked by hand."""

import json
from io import StringIO

import pytest
from django.core.management import call_command

from tests.factories.licenses import counties

pytestmark = pytest.mark.django_db

FILES = {
    "licensees": "name\nBeta Inc",
    "licenses": """\
call_sign,licensee,market_code,granted_on,counties,gross_bid_usd,bidding_credit_percent,regulatory_status
WQBB001,Beta Inc,MVD061,2023-03-15,47093 47013,1000000,35,common_carrier""",
    "population": """\
STATEFP,COUNTYFP,TRACTCE,BLOCKCE,POPULATION,LATITUDE,LONGITUDE
47,093,000100,1,1000,+35.950000,-083.920000
47,093,000100,2,3500,+36.100000,-083.700000
47,013,000100,1,500,+36.400000,-084.100000""",
    "sites": """\
call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern,dbs_notified_on,ngso_notified_on,commenced_on
WQBB001,A,35.96,-83.92,60,10,omni,2023-06-01,2023-06-01,2023-10-01""",
    "complaints": """\
reference,call_sign,site,received_on,installed_on
1,WQBB001,A,2024-10-01,2023-07-01
2,WQBB001,A,2024-10-01,2023-07-02
3,WQBB001,A,2024-10-02,2023-07-01
4,WQBB001,A,2024-10-01,""",
    "subscriptions": """\
call_sign,subscriber_id,started_on,ended_on
WQBB001,1,2023-10-01,2023-12-31
WQBB001,2,2023-10-01,2024-01-01
WQBB001,2,2024-05-01,
WQBB001,3,2024-12-31,""",
    "transmissions": """\
call_sign,site,channel,started_at,ended_at,local_broadcast
WQBB001,A,1,2023-10-01 00:00,,no
WQBB001,A,2,2024-03-01 00:00,2024-04-01 00:00,yes""",
    "outages": """\
call_sign,site,started_at,ended_at
WQBB001,A,2024-06-01 00:00,2024-06-03 00:00
WQBB001,A,2024-11-02 00:00,2024-11-04 00:00""",
}


def run(*arguments):
    call_command(*arguments, stdout=(output := StringIO()), stderr=StringIO())
    return output.getvalue()


def answer(line):
    return json.loads(run(*line.split(), "--json"))


@pytest.fixture(autouse=True)
def load(tmp_path):
    def load(kind, text):
        (path := tmp_path / f"{kind}.csv").write_text(text, encoding="utf-8", newline="")
        return json.loads(run("import_records", kind, str(path), "--json"))

    counties("47093", "47013")
    for kind, text in FILES.items():
        load(kind, text)
    return load


def test_each_file_and_each_export_imports_again_unchanged(load):
    for kind, text in FILES.items():
        outcomes = load(kind, text), load(kind, run("export_records", kind))
        assert [(kind, each["created"], each["updated"]) for each in outcomes] == [(kind, 0, 0)] * 2
    assert run("export_records", "licenses").splitlines()[1].split(",")[12] == "common_carrier"
    classes = [line.rpartition(",")[2] for line in run("export_records", "complaints").splitlines()[1:]]
    assert classes == ["must_resolve", "not_of_record", "outside_window", "needs_review"]


def test_the_deadlines_on_the_day_of_the_notices():
    assert {row["kind"]: row["due_on"] for row in answer("deadlines --as-of 2023-06-01")} == {
        "ngso_response_due": "2023-06-15",
        "dbs_record_cutoff": "2023-07-01",
        "dbs_response_due": "2023-07-16",
        "earliest_start": "2023-08-30",
        "annual_report": "2024-03-01",
        "ngso_redetermination": "2024-06-01",
        "substantial_service_5": "2028-03-15",
        "renewal_window_opens": "2032-12-15",
        "substantial_service_10": "2033-03-15",
        "license_expires": "2033-03-15",
    }


def test_the_figures_of_each_filing():
    report = answer("annual_report WQBB001 2024")
    # A leap year less both outages. The clocks go back in the second, and forward in March.
    assert (report["transmission_hours"], report["local_broadcast_hours"]) == (8784 - 48 - 49, 31 * 24 - 1)
    assert (report["subscribers"], [outage["hours"] for outage in report["outages"]]) == (2, [49])

    package = answer("renewal_package WQBB001 --as-of 2025-01-01")
    figures = ("population_total", "population_served", "sites_operating", "sites_per_million")
    assert [package[name] for name in figures] == [5000, 1000, 1, 200]

    # 20% of the bid for a tenth of the people: all of it through license year 2, and three quarters in year 3.
    for day, principal_usd in [("2025-03-14", 20_000), ("2025-03-15", 15_000)]:
        preview = answer(f"partition WQBB001 --counties 47013 --assignee-credit 15 --on {day}")
        assert (preview["repayment_principal_usd"], preview["expires_on"]) == (principal_usd, "2033-03-15")
