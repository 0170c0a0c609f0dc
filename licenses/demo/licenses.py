"""A fictional licensee on real counties around Campbell County, Tennessee, and its neighbor in Kentucky."""

from decimal import Decimal

from licenses.actions.area import set_counties
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from mvdds_ops.rules.dates import add_days, add_years, today_in

CALL_SIGN = "WDEM001"
NEIGHBOR_CALL_SIGN = "WDEM002"
TIME_ZONE = "America/New_York"
NOTE = "Fictional. The counties are real, but they are not the county list of any market."


def demo_license() -> License:
    return License.objects.get(call_sign=CALL_SIGN)


def neighbor_license() -> License:
    return License.objects.get(call_sign=NEIGHBOR_CALL_SIGN)


def add_licenses() -> None:
    today = today_in(TIME_ZONE)
    license = License.objects.create(
        call_sign=CALL_SIGN,
        licensee=Licensee.objects.create(
            name="Cumberland Gap Wireless (fictional)",
            frn="0000000101",
            address="100 Example Street\nLa Follette, TN 37766",
            contact_name="Compliance desk",
            email="compliance@example.com",
            phone="423-555-0100",
        ),
        market_code="MVD061",
        market_name="Demo Tennessee",
        time_zone=TIME_ZONE,
        granted_on=add_days(add_years(today, -5), 90),
        gross_bid_usd=Decimal(480_000),
        bidding_credit_percent=Decimal(35),
        treasury_rate_percent=Decimal("2.5"),
        notes=NOTE,
    )
    tennessee = ["Anderson", "Campbell", "Claiborne", "Morgan", "Scott", "Union"]
    set_counties(license, counties=[f"{name} County, TN" for name in tennessee])
    neighbor = License.objects.create(
        call_sign=NEIGHBOR_CALL_SIGN,
        licensee=Licensee.objects.create(
            name="Pine Mountain Broadband (fictional)",
            frn="0000000102",
            address="200 Example Avenue\nWilliamsburg, KY 40769",
            email="engineering@example.com",
            phone="606-555-0101",
        ),
        market_code="MVD065",
        market_name="Demo Kentucky",
        time_zone=TIME_ZONE,
        granted_on=add_years(today, -3),
        tracked_from=today,
        bidding_credit_percent=Decimal(0),
        notes=NOTE,
    )
    set_counties(neighbor, counties=[f"{name} County, KY" for name in ["Bell", "McCreary", "Whitley"]])
