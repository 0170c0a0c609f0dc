"""Fictional service records for the demo's sites that have gone on the air."""

from datetime import date, datetime, timedelta
from random import Random

from licenses.demo.licenses import demo_license
from licenses.models.licenses import License
from mvdds_ops.rules.dates import add_days
from reports.airtime.spans import local_time, midnight
from reports.models.channels import Channel
from reports.models.service import Outage, Subscription, Transmission

CHANNELS = [("Internet", 12_200, 12_400), ("Video", 12_400, 12_650), ("Local TV", 12_650, 12_674)]
SUBSCRIBERS = 150


def morning_of(day: date, license: License) -> datetime:
    return local_time(midnight(day, license.time_zone), "UTC") + timedelta(hours=6)


def _add_subscribers(license: License, began_on: date) -> None:
    chance, today = Random(12), license.today()
    counties = chance.choices(["47013", "47001", "47151", "47025", ""], [35, 35, 14, 12, 4], k=SUBSCRIBERS)
    rows = []
    for number, county in enumerate(counties):
        started_on = add_days(began_on, int((today - began_on).days * chance.random() ** 2))
        ended_on = add_days(started_on, chance.randrange(90, 4000))
        rows += [
            Subscription(
                license=license,
                subscriber_id=f"DEMO-{number + 1:04}",
                channel=channel,
                county_fips=county,
                started_on=started_on,
                ended_on=ended_on if ended_on < today else None,
            )
            for channel in chance.choice([[""], ["Internet"], ["Internet"], ["Video", "Local TV"]])
        ]
    Subscription.objects.bulk_create(rows)


def add_service_records() -> None:
    license = demo_license()
    today = license.today()
    starts = {site: site.commenced_on for site in license.sites.real().order_by("commenced_on") if site.commenced_on}
    began_on = min(starts.values())
    for name, lower_mhz, upper_mhz in CHANNELS:
        Channel.objects.create(license=license, name=name, lower_edge_mhz=lower_mhz, upper_edge_mhz=upper_mhz)
        for site, day in starts.items():
            Transmission.objects.create(
                site=site, channel=name, started_at=morning_of(day, license), local_broadcast=name == "Local TV"
            )
    license.channels.filter(name="Local TV").update(
        broadcast_station="Example TV (fictional)", consent_starts_on=began_on, consent_expires_on=add_days(today, 50)
    )
    for year in range(began_on.year, today.year + 1):
        for day, length_h, channel, reason in [
            (date(year, 1, 21), 61, "", "Ice storm (fictional)"),
            (date(year, 6, 12), 5, "", "Planned maintenance (fictional)"),
            (date(year, 9, 3), 120, "Local TV", "Studio link failed (fictional)"),
        ]:
            start = morning_of(day, license)
            period = {"started_at": start, "ended_at": start + timedelta(hours=length_h)}
            for site, commenced_on in starts.items():
                if commenced_on < day < add_days(today, -7) and not site.events.filter(kind="retired", on__lt=day):
                    Outage.objects.create(site=site, channel=channel, reason=reason, **period)
    _add_subscribers(license, began_on)
