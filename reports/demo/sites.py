"""Three sites in the license's other counties, so that the showing and the partition have something to count."""

from licenses.demo.licenses import demo_license
from mvdds_ops.rules.dates import add_days
from stations.actions.history import import_history
from stations.demo.sites import add_demo_site

# Latitude, longitude, azimuth, days on the air and county. The demo's terrain does not reach them.
SITES = {
    "Oak Ridge Summit": (36.0450, -84.2250, 215, 1100, "Anderson"),
    "Oneida Tank Hill": (36.4700, -84.5000, 340, 950, "Scott"),
    "Tazewell Knob": (36.4250, -83.6300, 55, 800, "Claiborne"),
}


def add_outlying_sites() -> None:
    """Before any study, since each site on the air is an input to its neighbors' studies."""
    today = demo_license().today()
    for name, (latitude, longitude, azimuth_deg, days_on_air, county) in SITES.items():
        site = add_demo_site(name, latitude, longitude, azimuth_deg=azimuth_deg, eirp_dbm_per_24mhz=12)
        site.planned_start_on = None
        site.service_area_description = f"Homes and businesses that can see {name}, in {county} County, Tennessee."
        site.save()
        commenced_on = add_days(today, -days_on_air)
        notified_on = add_days(commenced_on, -100)
        import_history(site, dbs_notified_on=notified_on, ngso_notified_on=notified_on, commenced_on=commenced_on)
