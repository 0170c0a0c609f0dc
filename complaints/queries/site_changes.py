"""Remedies that changed a transmitter. Each needs a revision, so that the record matches the tower."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import QuerySet

from complaints.models.fieldwork import Remedy, Visit
from complaints.queries.fieldwork import span_of, standing_remedies, work_on
from mvdds_ops.core.templatetags.ui import action_url
from stations.models.events import SiteEvent
from stations.models.sites import CLOSED, Antenna, Site
from stations.queries.blockers import Blocker
from stations.queries.revisions import REVISION_APPLIED, open_revision

RULE = "§101.1440(f)"
CHANGES: dict[str, str] = {Remedy.Kind.LOWER_POWER: "lowered the power", Remedy.Kind.REAIM: "re-aimed an antenna"}


def _recorded_changes(site_ids: set[int]) -> dict[tuple[int, str], list[datetime]]:
    """By site and kind of remedy, when a revision changed its antennas that way."""
    found, before, applied = defaultdict(list), dict[int, Any](), defaultdict(list)
    for site_id, at in SiteEvent.objects.filter(site__in=site_ids, kind=SiteEvent.Kind.MODIFIED).values_list(
        "site", "at"
    ):
        applied[site_id].append(at)
    for now in Antenna.history.filter(site__in=site_ids).order_by("history_date", "history_id"):
        old, before[now.id] = before.get(now.id), now
        # An edit of the proposal is no revision.
        if not old or (now.history_type != "-" and now.history_change_reason != REVISION_APPLIED):
            continue
        if not (at := next((at for at in applied[now.site_id] if at >= now.history_date), None)):
            continue
        if now.history_type == "-" or now.eirp_dbm_per_24mhz < old.eirp_dbm_per_24mhz:
            found[now.site_id, Remedy.Kind.LOWER_POWER.value].append(at)
        if (now.azimuth_deg, now.downtilt_deg) != (old.azimuth_deg, old.downtilt_deg):
            found[now.site_id, Remedy.Kind.REAIM.value].append(at)
    return found


def unrevised_remedies(among: QuerySet[Remedy] | None = None) -> list[Remedy]:
    """The revision may come before the remedy or after, but not before the trouble that the remedy answers."""
    among = standing_remedies() if among is None else among.filter(replacement=None)
    wanted = {
        row.pk: row
        for row in among.filter(kind__in=CHANGES).exclude(site__status__in=CLOSED).select_related("complaint")
    }
    if not wanted:
        return []
    changes, unrevised = _recorded_changes({row.site_id for row in wanted.values()}), []
    shown_at, used_at = dict[Any, datetime](), dict[Any, datetime]()
    for row in work_on({each.complaint_id for each in wanted.values()}):
        case, (began, ended) = (row.complaint_id, row.site_id), span_of(row)
        if isinstance(row, Visit):
            shown_at |= {case: began} if row.demonstrates else {}
        elif row.pk in wanted:
            received_on = wanted[row.pk].complaint.received_on
            since = shown_at.get(case) or datetime.combine(
                received_on, time.min, ZoneInfo(str(row.site.license.time_zone))
            )
            # A revision that was applied for an earlier remedy, before this one was made, cannot record this one.
            spent = used if (used := used_at.get((case, row.kind))) and used < ended else None
            if later := [at for at in changes[row.site_id, row.kind] if at >= since and not (spent and at <= spent)]:
                used_at[case, row.kind] = later[0]
            else:
                unrevised.append(row)
    return unrevised


def unrevised(remedy: Remedy) -> Blocker:
    done = f"{CHANGES[remedy.kind]} at {remedy.site.name}"
    text = f"A remedy of {remedy.done_on} {done}, and no applied revision records that."
    if revision := open_revision(remedy.site):
        return Blocker(text, RULE, revision.get_absolute_url(), "Open the revision")
    return Blocker(text, RULE, action_url(remedy.site, "propose-revision"), "Propose a revision")


def unrevised_at(site: Site) -> Iterator[Blocker]:
    return map(unrevised, unrevised_remedies(Remedy.objects.filter(site=site)))
