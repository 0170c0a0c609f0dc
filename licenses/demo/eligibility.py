"""A fictional ownership table with a cable tie that stays under the overlap limit."""

from datetime import timedelta
from decimal import Decimal

from licenses.actions.ownership import confirm_ownership
from licenses.demo.licenses import demo_license
from licenses.models.cable import CableOverlap
from licenses.models.licensees import Nationality
from licenses.models.ownership import GrossRevenue, Interest, Party
from mvdds_ops.rules.attribution import Kind
from mvdds_ops.rules.eligibility import revenue_years


def add_ownership() -> None:
    license = demo_license()
    licensee, today = license.licensee, license.today()
    if licensee.parties.exists():
        return

    def party(name: str, cable: bool = False) -> Party:
        return Party.objects.create(
            licensee=licensee, name=f"{name} (fictional)", is_cable_operator=cable, nationality=Nationality.US
        )

    founder, parent, fund = party("Dana Example"), party("Example Holdings LLC"), party("Sample Capital LP")
    media, cable, bank = party("Sample Media Inc."), party("Sample Valley Cable", cable=True), party("Example Bank")
    for holder, kind, subject, percent in (
        (founder, Kind.LLC, parent, 70),
        (founder, Kind.OFFICER, None, None),
        (parent, Kind.STOCK, None, 75),
        (fund, Kind.LLC, parent, 12),
        (fund, Kind.STOCK, None, 10),
        (fund, Kind.STOCK, media, 55),
        (media, Kind.STOCK, cable, 30),
        (bank, Kind.CONVERTIBLE, None, None),
    ):
        Interest.objects.create(
            licensee=licensee,
            holder=holder,
            kind=kind.value,
            subject=subject,
            voting_percent=percent,
            equity_percent=percent,
        )
    licensee.nationality = Nationality.US
    licensee.save()
    confirm_ownership(licensee)
    CableOverlap.objects.create(
        license=license,
        operator=cable,
        counted_on=today - timedelta(days=60),
        subscribers=11_200,
        mvpd_households=52_000,
        source="Fictional figures.",
    )
    for number, year in enumerate(revenue_years(today)):
        for earner, amount_usd in ((None, 1_400_000 + 300_000 * number), (parent, 2_600_000), (founder, 0)):
            GrossRevenue.objects.create(licensee=licensee, party=earner, year=year, amount_usd=Decimal(amount_usd))
