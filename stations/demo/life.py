"""A fictional site in each state. Past dates load as imported history, and today's steps pass their real gates."""

import random
from datetime import date, timedelta
from typing import Any

from django.utils import timezone

from licenses.demo.licenses import demo_license
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.tables.writers import csv_bytes
from stations.actions.commencement import start_construction
from stations.actions.commissioning import record_commissioning
from stations.actions.deliveries import record_delivery
from stations.actions.history import import_history
from stations.actions.notices import issue_notices
from stations.actions.operation import suspend_site, withdraw_site
from stations.actions.papers import record_paper
from stations.actions.replies import record_reply, submit_reply
from stations.actions.revisions import assess_revision, propose_revision
from stations.actions.studies import study_site
from stations.demo.sites import add_demo_site
from stations.models.operators import Operator
from stations.models.sites import Site
from stations.queries.as_built import designed_values

IN_COMPLAINT_YEAR, LONG_ON_AIR, SUSPENDED = "Caryville Ridge", "Jacksboro Water Tower", "Lake City North"
NOTIFIED, UNDER_CONSTRUCTION = "Cedar Creek", "Stony Fork"
SIGNER = "Jo Example (fictional)"


def _ago(days: int) -> date:
    return demo_license().today() - timedelta(days=days)


def _with_history(name: str, latitude: float, longitude: float, days_on_air: int, **antenna: Any) -> Site:
    site = add_demo_site(name, latitude, longitude, **antenna)
    site.planned_start_on = None
    site.save()
    notified_on = _ago(days_on_air + 100)
    import_history(site, dbs_notified_on=notified_on, ngso_notified_on=notified_on, commenced_on=_ago(days_on_air))
    return site


def _commission(site: Site) -> None:
    noise = random.Random(7)
    frequencies_mhz = [12_140 + step / 2 for step in range(1241)]
    # A flat top over the channels, with skirts that fall 6 dB per MHz into the analyzer's noise.
    rows = [
        (mhz, round(max(-30 - 6 * max(abs(mhz - 12_450) - 247, 0), -78) + noise.gauss(0, 0.7), 2))
        for mhz in frequencies_mhz
    ]
    record_commissioning(
        site,
        antenna=site.antennas.get(),
        measured_on=_ago(120),
        measured_by="Example Field Services (fictional)",
        assigned_mhz=12_450,
        measured_mhz=12_450.031,
        trace=new_file("fictional-trace.csv", csv_bytes(["frequency_mhz", "level_dbm"], rows)),
        mean_power_dbm=7,
        resolution_khz=100,
        fixed=True,
        digital=True,
        subscription=True,
        **{f"built_{name}": value for name, value in designed_values(site, site.antennas.get()).items()},
    )


def _notify(site: Site) -> None:
    from mvdds_ops.core.pdf import Pdf

    study_site(site)
    today = site.today()
    deliveries = [
        record_delivery(notice, method="by_hand", sent_on=today, received_on=today, reference="Receipt (fictional)")
        for notice in issue_notices(site, operators=Operator.objects.filter(active=True), signer_name=SIGNER)
    ]
    signed = Pdf("Signed copy of the notices", "A fictional paper").render()
    document = new_file("fictional-signed-notices.pdf", signed)
    record_paper(site, kind="notice", made_by=SIGNER, signed_on=today, document=document)
    message = "We have no subscriber within 10 km of this site. (A fictional reply.)"
    submit_reply(deliveries[-1], position="agrees", sender="Spectrum Coordination Desk", message=message)


def _build(site: Site) -> None:
    delivery = site.deliveries.filter(kind="dbs").exclude(operator=None)[0]
    record_reply(delivery, received_on=_ago(20), position="agrees", message="No new customers. (A fictional reply.)")
    study_site(site)
    start_construction(site)


def add_site_life() -> None:
    recent = _with_history(IN_COMPLAINT_YEAR, 36.3050, -84.2450, 120, eirp_dbm_per_24mhz=4, azimuth_deg=100)
    old = _with_history(LONG_ON_AIR, 36.3560, -84.2020, 1460, eirp_dbm_per_24mhz=0, azimuth_deg=130)
    suspended = _with_history(SUSPENDED, 36.2480, -84.1700, 700, eirp_dbm_per_24mhz=0, azimuth_deg=150)
    suspend_site(suspended, reason="Lightning damaged the transmitter.", at=timezone.now() - timedelta(days=6))
    import_history(_with_history("Old Fire Tower", 36.2700, -84.2900, 1400), retired_on=_ago(900))
    withdraw_site(add_demo_site("Hospital Roof", 36.3700, -84.1300), reason="Too many dishes within reach.")
    _commission(recent)

    building = add_demo_site(UNDER_CONSTRUCTION, 36.2300, -84.3300, azimuth_deg=20)
    building.planned_start_on = _ago(-35)
    building.save()
    import_history(building, dbs_notified_on=_ago(60), ngso_notified_on=_ago(60))
    notified = add_demo_site(NOTIFIED, 36.2900, -84.1050, azimuth_deg=90)
    _notify(notified)
    _build(building)

    revision = propose_revision(old)
    revision.antennas.update(azimuth_deg=110)
    assess_revision(revision)
    # Last, since each site that has been notified is an input to its neighbors' studies.
    for site in (recent, old):
        study_site(site)
