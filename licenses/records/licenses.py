"""The record kinds `licensees` and `licenses`."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Prefetch, QuerySet

from licenses.actions.area import set_counties
from licenses.models.counties import CountyHolding
from licenses.models.licensees import Licensee
from licenses.models.licenses import License, standard_market_code
from licenses.records.zones import license_zones
from mvdds_ops.core.records.batch import Batch, ColumnError
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import Choice, Date, Money, Text
from mvdds_ops.core.tables.table import Row
from mvdds_ops.errors import InputError, Refused

LICENSEE_COLUMNS = [
    Text("name", required=True, aliases=("licensee",), help="The legal name.", example="Example Wireless LLC"),
    Text("frn", help="The ten-digit FCC registration number.", example="0012345678"),
    Text("address", help="Printed on notices and filings.", example="1 Example Road, Knoxville, TN 37902"),
    Text("email", help="Where operators and the FCC can write.", example="office@example.com"),
    Text("contact_name", aliases=("contact",), help="A person or desk.", example="Compliance desk"),
    Text("phone", help="The contact's number.", example="865-555-0100"),
]
LICENSE_COLUMNS = [
    Text("call_sign", required=True, upper=True, help="Identifies the license.", example="WQZZ001"),
    Text("licensee", required=True, help="The name of a stored licensee.", example="Example Wireless LLC"),
    Text("market_code", required=True, parse=standard_market_code, help="MVD001 to MVD214.", example="MVD061"),
    Date("granted_on", required=True, aliases=("grant_date",), help="The initial grant.", example="2024-01-15"),
    Text("market_name", help="Your name for the market.", example="Example Valley"),
    Text(
        "counties",
        help="FIPS codes parted by spaces, or names parted by semicolons. Empty leaves the area as it is.",
        example="47013 47001",
    ),
    Text("time_zone", aliases=("timezone",), help="Default: America/New_York.", example="America/Chicago"),
    Date("expires_on", aliases=("expiration_date",), help="Default: ten years from the grant.", example="2034-01-15"),
    Date(
        "tracked_from",
        help="Past duties due before it count as handled elsewhere. Default: the grant date.",
        example="2026-01-01",
    ),
    Money("gross_bid_usd", help="The winning bid before any credit.", example="480000"),
    Money("bidding_credit_percent", help="35, 25, 15 or 0.", example="35"),
    Money("treasury_rate_percent", help="The ten-year Treasury rate on the grant date.", example="4.25"),
    Choice(
        "regulatory_status",
        choices=tuple(License.RegulatoryStatus.values),
        help="Default: non_common_carrier.",
        example="non_common_carrier",
    ),
    Date("internet_since", help="When it began to provide internet access. Empty for video alone."),
]
LICENSEE_FIELDS = [column.name for column in LICENSEE_COLUMNS if column.name != "name"]
LICENSE_FIELDS = [column.name for column in LICENSE_COLUMNS if column.name not in ("call_sign", "licensee", "counties")]
# An empty cell must not undo a renewal, or move a license to another clock.
KEPT_WHEN_EMPTY = ("expires_on", "tracked_from", "time_zone", "regulatory_status", "internet_since")


def load_licensees(batch: Batch) -> None:
    for row in batch.table:
        with batch.checking(row):
            batch.upsert(Licensee, {"name__iexact": row["name"]}, row.pick(*LICENSEE_FIELDS))


def _load_area(batch: Batch, row: Row, license: License, areas: dict[str, set[str]]) -> None:
    from mvdds_ops.atlas.county_names import find_counties

    try:
        found = find_counties(row["counties"])
        if areas.setdefault(license.call_sign, found.codes) != found.codes:
            raise InputError(f"An earlier row gives {license.call_sign} other counties. List them all in one cell.")
        if set_counties(license, user=batch.user, counties=row["counties"]):
            batch.mark_changed(license)
    except (InputError, Refused) as error:
        raise ColumnError("counties", str(error)) from None
    for note in found.notes:
        batch.note(f"{license.call_sign}: {note}")


def load_licenses(batch: Batch) -> None:
    areas: dict[str, set[str]] = {}
    for row in batch.table:
        with batch.checking(row):
            values = {
                name: value for name, value in row.pick(*LICENSE_FIELDS).items() if value or name not in KEPT_WHEN_EMPTY
            }
            values["licensee"] = batch.find(Licensee, "licensee", name__iexact=row["licensee"])
            saved = batch.upsert(License, {"call_sign": row["call_sign"]}, values)
            if saved.created and "time_zone" not in values:
                batch.note(f"A new license with no time_zone keeps {saved.record.time_zone} time.")
            if row["counties"]:
                _load_area(batch, row, saved.record, areas)


def dump_licensees(rows: QuerySet[Licensee], user: Any) -> Any:
    return rows.values("name", *LICENSEE_FIELDS)


def dump_licenses(rows: QuerySet[License], user: Any) -> Iterator[dict[str, Any]]:
    for license in rows.select_related("licensee").prefetch_related(
        Prefetch("holdings", CountyHolding.objects.on(None))
    ):
        yield {
            **{name: getattr(license, name) for name in ["call_sign", *LICENSE_FIELDS]},
            "licensee": license.licensee.name,
            "counties": " ".join(holding.county_id for holding in license.holdings.all()),
        }


LICENSEES_KIND = Kind(
    name="licensees",
    label="Licensees",
    model=Licensee,
    columns=LICENSEE_COLUMNS,
    load=load_licensees,
    dump=dump_licensees,
    help="One row per company, matched by name.",
)
LICENSES_KIND = Kind(
    name="licenses",
    label="Licenses",
    model=License,
    zones=license_zones,
    columns=LICENSE_COLUMNS,
    load=load_licenses,
    dump=dump_licenses,
    help="One row per license, matched by call sign. Import the licensees first.",
)
