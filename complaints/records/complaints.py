"""The `complaints` record kind."""

import re
from collections.abc import Iterator
from typing import Any

from django.db.models import Q, QuerySet
from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from complaints.models.choices import Channel, Outcome, Precision, Source, Status
from complaints.models.complaints import MAX_TEXT, OWN_REFERENCE, Complaint
from complaints.models.correspondence import NOT_FIXED
from complaints.queries.classes import SiteClass, overall_class, responsible_site, site_classes
from licenses.models.licenses import License
from licenses.records.zones import license_zones
from mvdds_ops.atlas.zip_codes import zip_in
from mvdds_ops.batches import batches
from mvdds_ops.core.access import allowed_licensee_ids
from mvdds_ops.core.records.batch import Batch, ColumnError
from mvdds_ops.core.records.kinds import Kind
from mvdds_ops.core.tables.columns import Choice, Date, Latitude, Longitude, Text
from mvdds_ops.core.tables.table import Row
from mvdds_ops.core.tables.writers import cell_text
from stations.models.sites import Site

CHUNK = 1000
IMPORTED_FROM = "Imported from"

COLUMNS = [
    Text(
        "reference",
        code=True,
        required=True,
        max_length=60,
        aliases=("ref", "ticket"),
        help="Unique among all complaints.",
        example="2024-0017",
    ),
    Text(
        "call_sign",
        upper=True,
        help="Required, with `site`, except for a complaint that this product took in and matched to no site.",
        example="WQAR561",
    ),
    Text("site", aliases=("site_name",), help="Required. The site's name under that license.", example="Ridge Road"),
    Date(
        "received_on",
        required=True,
        aliases=("received", "date_received"),
        help="The true date of receipt, in the license's time zone.",
        example="2024-08-05",
    ),
    Date(
        "installed_on",
        aliases=("install_date", "installed"),
        help="When the dish was installed. Empty means not sure.",
        example="2021-05-17",
    ),
    Text(
        "name",
        max_length=200,
        aliases=("customer", "customer_name"),
        help="The customer's name.",
        example="Pat Example",
    ),
    Text(
        "address",
        max_length=300,
        help="Street, town and ZIP code, with commas.",
        example="12 Example Road, Knoxville, TN 37902",
    ),
    Latitude(help="Of the dish.", example="35.955"),
    Longitude(help="West is negative.", example="-83.92"),
    Text("description", max_length=MAX_TEXT, help="The trouble.", example="The picture freezes."),
    Date(
        "resolved_on",
        aliases=("resolved", "closed_on"),
        hints="resol|clos|fix|complet",
        help="Empty means still open.",
        example="2024-08-12",
    ),
    Choice(
        "installed_precision",
        choices=tuple(Precision.values),
        help="How much of `installed_on` is known. Empty means the day.",
        example="day",
    ),
    Text("provider", max_length=200, help="The satellite operator's name, if known."),
    Text("zip_code", code=True, max_length=5, aliases=("zip",), help="Needed only if the address does not end in it."),
    Text("phone", max_length=40, help="The customer's phone number.", example="865-555-0100"),
    Text("email", max_length=254, help="An import sends no mail.", example="pat@example.com"),
    Choice("source", choices=tuple(Source.values), help="Who reported it. Empty means a DBS customer.", example="dbs"),
]
FACTS = [column.name for column in COLUMNS if column.name not in ("reference", "call_sign", "site")]
DERIVED = ["site", "license", "status", "outcome", "responded_on", "triaged_at", "location_source", "decision"]


def _site(batch: Batch, row: Row, sites: dict[tuple[str, str], Site]) -> Site | None:
    if not row["site"] and OWN_REFERENCE.fullmatch(row["reference"]) and allowed_licensee_ids(batch.user) is None:
        return None
    for column in ("call_sign", "site"):
        if not row[column]:
            raise ColumnError(column, "This cell is required.")
    if (key := (row["call_sign"], row["site"])) not in sites:
        license = batch.find(License, "call_sign", call_sign=row["call_sign"])
        sites[key] = batch.find(Site, "site", license=license, revision_of=None, name__iexact=row["site"])
    return sites[key]


def _facts(row: Row) -> dict[str, Any]:
    facts = row.pick(*FACTS)
    if "installed_precision" in facts or "installed_on" in facts:
        facts["installed_precision"] = row["installed_precision"] or Precision.DAY
    if "source" in facts:
        facts["source"] = row["source"] or Source.DBS
    if facts.get("zip_code") and not re.fullmatch(r"[0-9]{3,5}", facts["zip_code"]):
        raise ColumnError("zip_code", "A ZIP code has five digits.")
    if zip_code := facts.get("zip_code") or zip_in(facts.get("address", "")):
        facts["zip_code"] = zip_code.zfill(5)  # spreadsheets drop leading zeros
    return facts


def _differs(complaint: Any, facts: dict[str, Any]) -> bool:
    def text(value: Any) -> list[str]:
        return cell_text(value).split()

    return any(text(getattr(complaint, name)) != text(value) for name, value in facts.items())


def _fill(complaint: Complaint, facts: dict[str, Any], site: Site | None) -> None:
    for name, value in facts.items():
        setattr(complaint, name, value)
    complaint.site, complaint.license = site, site.license if site else None
    for column in ("received_on", "resolved_on"):
        if (day := getattr(complaint, column)) and day > complaint.today():
            raise ColumnError(column, "This date is in the future.")
    if complaint.resolved_on and complaint.resolved_on < complaint.received_on:
        raise ColumnError("resolved_on", "This is before the complaint was received.")
    complaint.status, complaint.outcome = (
        (Status.CLOSED, Outcome.IMPORTED) if complaint.resolved_on else (Status.OPEN, "")
    )
    complaint.responded_on = complaint.responded_on or complaint.resolved_on
    complaint.triaged_at, complaint.location_source, complaint.decision = None, "", ""


def _is_handled_here(complaint: Complaint) -> bool:
    """Someone has worked on it, or its customer has spoken. A file must not undo that, or close it by the way."""
    if complaint.channel != Channel.IMPORT or complaint.outcome not in ("", Outcome.IMPORTED) or complaint.decision:
        return True
    spoken = Q(text__startswith="Reopened") | Q(text__contains=NOT_FIXED)
    found: list[QuerySet] = [
        complaint.visits.all(),
        complaint.remedies.all(),
        complaint.messages.all(),
        complaint.notes.filter(spoken),
    ]
    return any(rows.exists() for rows in found)


def _changed(batch: Batch, row: Row, stored: Complaint, sites: list[SiteClass], known: dict) -> bool:
    """Apply the row to a stored complaint, if it differs."""
    if (allowed := allowed_licensee_ids(batch.user)) is not None and stored.licensee_id not in allowed:
        raise ColumnError("reference", "This reference is already in use. Choose another.")
    facts, before = _facts(row), responsible_site(stored, sites)
    site = _site(batch, row, known) if row["site"] or before else None
    if stored.anonymized_on or (site == before and not _differs(stored, facts)):
        return False
    last = stored.history.filter(history_change_reason__startswith=IMPORTED_FROM).first()
    if last and last.site_id == (site and site.pk) and not _differs(last, facts):
        batch.note("Some complaints have changed here since they were last imported. They were left as they are.")
        return False
    if stored.license and site and stored.license.licensee_id != site.license.licensee_id:
        raise ColumnError("reference", "Another licensee's complaint has this reference.")
    if _is_handled_here(stored):
        raise ColumnError(
            "reference", "This complaint is being handled here, and the row differs. Change it on its page."
        )
    _fill(stored, facts, site)
    return True


def load(batch: Batch) -> None:
    for column in ("call_sign", "site"):
        if not batch.table.has(column):
            batch.fault(None, column, "This column is required.")
    batch.stop_on_faults()
    known_sites: dict[tuple[str, str], Site] = {}
    first_rows: dict[str, Row] = {}
    history = {"default_user": batch.user, "default_change_reason": f"{IMPORTED_FROM} {batch.file_name}"}
    for rows in batches(batch.table, CHUNK):
        found = Complaint.objects.select_related("license").in_bulk(
            [row["reference"] for row in rows], field_name="reference"
        )
        classes, new, changed = dict(zip(found, site_classes(list(found.values())), strict=True)), [], []
        for row in rows:
            try:
                if (first := first_rows.setdefault(row["reference"], row)) is not row:
                    if any(first[column.name] != row[column.name] for column in COLUMNS):
                        raise ColumnError("reference", f"Row {first.number} has the same reference and other values.")
                elif (stored := found.get(row["reference"])) is None:
                    complaint = Complaint(reference=row["reference"], channel=Channel.IMPORT)
                    _fill(complaint, _facts(row), _site(batch, row, known_sites))
                    new.append(complaint)
                elif _changed(batch, row, stored, classes[stored.reference], known_sites):
                    changed.append(stored)
                else:
                    batch.count(unchanged=1)
            except ColumnError as error:
                batch.fault(row, error.column, str(error))
        batch.stop_on_faults()
        for complaint, sites in zip(written := [*new, *changed], site_classes(written), strict=True):
            complaint.classification = overall_class(sites)
        bulk_create_with_history(new, Complaint, **history)
        bulk_update_with_history(changed, Complaint, [*FACTS, *DERIVED, "classification"], batch_size=100, **history)
        batch.count(created=len(new), updated=len(changed))


def dump(rows: QuerySet[Complaint], user: Any) -> Iterator[dict[str, Any]]:
    """The class is derived afresh from the dates."""
    genuine = rows.exclude(outcome=Outcome.SPAM).select_related("license").order_by("pk")
    for chunk in batches(genuine.iterator(CHUNK), CHUNK):
        for complaint, sites in zip(chunk, site_classes(chunk), strict=True):
            site = responsible_site(complaint, sites)
            yield {
                **{name: getattr(complaint, name) for name in ("reference", *FACTS)},
                "call_sign": site.license.call_sign if site else "",
                "site": site.name if site else "",
                "classification": complaint.classification if complaint.anonymized_on else overall_class(sites),
            }


COMPLAINTS_KIND = Kind(
    name="complaints",
    label="Complaints",
    model=Complaint,
    zones=license_zones,
    columns=COLUMNS,
    load=load,
    dump=dump,
    export_only=("classification",),
    help="One row per interference complaint. Import the sites first.",
)
