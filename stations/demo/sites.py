"""Fictional operators, receivers and two proposed sites, on the real ground of Campbell County, Tennessee."""

import random
from datetime import date, timedelta
from typing import Any

from licenses.demo.licenses import demo_license
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.core.tables.writers import csv_bytes
from stations.actions.operators import set_up_operators
from stations.actions.studies import study_site
from stations.models.operators import Operator, Service
from stations.models.sites import Antenna, Site

DBS_OPERATORS = {"Example Sky TV (fictional)": "101 110 119", "Sample Satellite (fictional)": "61.5 72.7 77"}
NGSO_OPERATOR = "Example Orbit Broadband (fictional)"
# Latitude, longitude, spread in degrees and number of dishes.
TOWNS = {
    "La Follette": (36.3790, -84.1260, 0.012, 1300),
    "Jacksboro": (36.3330, -84.1800, 0.009, 650),
    "Caryville": (36.2990, -84.2200, 0.007, 450),
    "Rocky Top": (36.2180, -84.1530, 0.007, 500),
    "Pioneer": (36.4200, -84.3120, 0.006, 100),
}
STREETS = ("Example Road", "Sample Lane", "Placeholder Pike", "Demo Drive", "Specimen Street", "Pretend Hollow")
PASSING, FAILING = "Cross Mountain", "La Follette Downtown"
ANTENNA = {
    "height_agl_m": 45,
    "eirp_dbm_per_24mhz": 10,
    "azimuth_deg": 45,
    "beamwidth_az_deg": 90,
    "beamwidth_el_deg": 12,
    "model": "Example SH-90 sector horn (fictional)",
    "emission_designator": "24M0G7W",
    "polarization": Antenna.Polarization.VERTICAL,
}


def add_demo_site(name: str, latitude: float, longitude: float, **antenna: Any) -> Site:
    """A proposed site with all that a notice needs. The demo's terrain stops short of a full HAAT."""
    license = demo_license()
    site = Site.objects.create(
        license=license,
        name=name,
        latitude=latitude,
        longitude=longitude,
        service_area_description=f"Homes and businesses with a line of sight to {name}, in Campbell County, Tennessee.",
        planned_start_on=license.today() + timedelta(days=180),
        notes="A fictional site.",
    )
    site.haat_m = _partial_haat_m(site, Antenna.objects.create(site=site, **{**ANTENNA, **antenna}))
    site.haat_source = "the radials that the demo's terrain covers" if site.haat_m is not None else ""
    site.save()
    return site


def _partial_haat_m(site: Site, antenna: Antenna) -> float | None:
    from mvdds_ops.radio.haat import haat
    from stations.queries.terrain import terrain_around

    if not (terrain := terrain_around(site.latitude, site.longitude)):
        return None
    amsl_m = float(terrain.elevations_m(site.latitude, site.longitude)) + antenna.height_agl_m
    radials = haat(terrain, site.latitude, site.longitude, amsl_m).radials
    known = [radial.haat_m for radial in radials if radial.haat_m is not None]
    return round(sum(known) / len(known)) if known else None


def _dish_survey(today: date) -> bytes:
    draw = random.Random(12_450)
    rows: list[list[Any]] = []
    for town, (latitude, longitude, spread_deg, count) in TOWNS.items():
        for _ in range(count):
            operator, satellites = draw.choice(list(DBS_OPERATORS.items()))
            place = round(draw.gauss(latitude, spread_deg), 6), round(draw.gauss(longitude, 1.2 * spread_deg), 6)
            address = f"{draw.randint(100, 9999)} {draw.choice(STREETS)}, {town}, TN"
            installed_on = today - timedelta(days=draw.randint(60, 5000))
            rows.append([f"D-{len(rows) + 1:04}", operator, address, *place, installed_on, satellites])
    header = ["id", "operator", "address", "latitude", "longitude", "installed_on", "satellites_deg_west"]
    return csv_bytes(header, rows)


def _ngso_list(today: date) -> bytes:
    rows = [
        ["N-1", NGSO_OPERATOR, 36.4090, -84.4020, "subscriber", today - timedelta(days=900)],
        ["N-2", NGSO_OPERATOR, 36.0800, -84.3800, "subscriber", today - timedelta(days=700)],
        ["N-3", NGSO_OPERATOR, 36.3345, -84.1620, "monitoring", today - timedelta(days=1200)],
    ]
    return csv_bytes(["id", "operator", "latitude", "longitude", "use", "in_service_on"], rows)


def add_sites() -> None:
    today = demo_license().today()
    services = {**dict.fromkeys(DBS_OPERATORS, Service.DBS), NGSO_OPERATOR: Service.NGSO}
    for number, (name, service) in enumerate(services.items(), 1):
        Operator.objects.create(
            name=name,
            kind=service,
            contact_name="Spectrum Coordination Desk",
            email=f"spectrum@{name.split()[1].lower()}.example.com",
            phone=f"303-555-014{number}",
            address=f"{number}00 Example Way\nDenver, CO 80202",
        )
    set_up_operators(checked_against="A fictional list of operators")
    made = {"surveyed_on": str(today - timedelta(days=30))}
    area = {"latitude": "36.303", "longitude": "-84.246", "radius_km": "40"}
    options = {**made, **area, "author": "Example Field Services (fictional)"}
    import_file("dbs_receivers", _dish_survey(today), name="fictional-dishes.csv", options=options)
    import_file(
        "ngso_receivers",
        _ngso_list(today),
        name="fictional-ngso.csv",
        options={**made, "author": NGSO_OPERATOR, "everywhere": "on"},
    )
    add_demo_site(PASSING, 36.1992, -84.2304, azimuth_deg=40, downtilt_deg=2)
    add_demo_site(FAILING, 36.3850, -84.1358, height_agl_m=30, azimuth_deg=135, downtilt_deg=4)


def study_sites() -> None:
    """After the sites on the air have been added, since each of them is an input to its neighbors' studies."""
    for site in Site.objects.real().filter(name__in=[PASSING, FAILING]):
        study_site(site)
