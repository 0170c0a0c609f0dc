"""Each complaint's class at each of its sites, derived from the recorded dates in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from complaints.models.choices import CLASSIFICATION_TONES, Classification
from complaints.models.complaints import Candidate, Complaint
from complaints.queries.interference import standing_visits
from licenses.models.licenses import License
from mvdds_ops.rules import complaints as rules
from stations.models.operators import Operator, Service
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from stations.queries.complaint_years import ComplaintYear, complaint_years


@dataclass(frozen=True)
class SiteClass:
    """`settled` means that a person chose this site, or that a visit demonstrated interference from it."""

    site: Site
    candidate: Candidate | None
    findings: list[rules.Finding]
    settled: bool
    decision: str

    @property
    def by_dates(self) -> str:
        return rules.most_demanding(finding.classification for finding in self.findings)

    @property
    def classification(self) -> str:
        """A person may settle a doubt or accept a duty, but not overrule the dates to shed one."""
        if self.decision == rules.MUST_RESOLVE or (self.decision and self.by_dates == rules.NEEDS_REVIEW):
            return self.decision
        return self.by_dates

    @property
    def label(self) -> str:
        return str(Classification(self.classification).label)

    @property
    def tone(self) -> str:
        return CLASSIFICATION_TONES.get(self.classification, "neutral")

    @property
    def reasons(self) -> list[str]:
        decided = ["A person decided this class."] if self.classification != self.by_dates else []
        return [*(finding.reason for finding in self.findings), *decided]

    @property
    def distance(self) -> str:
        known = self.candidate and self.candidate.distance_m
        return f"{known / 1000:,.1f} km" if known else "Unknown"

    @property
    def prediction(self) -> str:
        """In dBW/m² per 4 kHz, for the site's present design."""
        row = self.candidate
        if row is None or row.epfd_dbw_m2_4khz is None or row.limit_dbw_m2_4khz is None:
            return "Unknown"
        over_db = row.epfd_dbw_m2_4khz - row.limit_dbw_m2_4khz
        return f"{row.epfd_dbw_m2_4khz:.1f} ({abs(over_db):.1f} dB {'over' if over_db > 0 else 'under'} the limit)"


def overall_class(sites: Sequence[SiteClass]) -> str:
    if settled := [each.classification for each in sites if each.settled]:
        return rules.most_demanding(settled)
    return rules.across_sites([each.classification for each in sites])


def responsible_site(
    complaint: Complaint, sites: Sequence[SiteClass], also_under: License | None = None
) -> Site | None:
    """The chosen site, or else the licensee's likeliest at which the complaint is a duty, or else its likeliest."""
    if complaint.site_id:
        return next(each.site for each in sites if each.site.pk == complaint.site_id)
    own = [
        each
        for each in sites
        if complaint.licensee_id in (None, each.site.license.licensee_id) or each.site.license == also_under
    ]
    return min(own, key=lambda each: each.classification not in rules.DUTIES).site if own else None


def _year(year: ComplaintYear, operator_id: int | None) -> rules.Year:
    earliest = year.earliest_cutoff if operator_id is None else None
    return rules.Year(year.starts_on, year.last_day, year.cutoff(operator_id), earliest)


def site_classes(complaints: Sequence[Complaint]) -> list[list[SiteClass]]:
    """For each complaint, saved or not, its sites with the likeliest first. Pass a few thousand at most."""
    ids = [complaint.pk for complaint in complaints if complaint.pk]
    ranked: dict[int, dict[int, Candidate]] = defaultdict(dict)
    for row in Candidate.objects.filter(complaint__in=ids):
        ranked[row.complaint_id][row.site_id] = row
    shown: dict[int, set[int]] = defaultdict(set)
    for pk, site_id in standing_visits().filter(complaint__in=ids, demonstrates=True).values_list("complaint", "site"):
        shown[pk].add(site_id)
    settled = [shown[each.pk] | ({each.site_id} if each.site_id else set()) for each in complaints]
    sites = Site.objects.select_related("license").in_bulk(set().union(*ranked.values(), *settled))
    years = complaint_years(list(sites.values()))
    receivers = DbsReceiver.objects.in_bulk({each.receiver_id for each in complaints if each.receiver_id})
    operators = {row.name.casefold(): row.pk for row in Operator.objects.filter(kind=Service.DBS)}

    def site_class(complaint: Complaint, site: Site, is_settled: bool) -> SiteClass:
        receiver = receivers.get(complaint.receiver_id)
        surveyed = rules.Installed.within(receiver.installed_on) if receiver and receiver.installed_on else None
        own_years = [_year(year, operators.get(complaint.provider.casefold())) for year in years[site.pk]]
        received_on = complaint.received_in(site.license.time_zone)
        findings = rules.classify(received_on, own_years, complaint.installed, surveyed)
        if not complaint.receiver_confirmed and any(each.classification == rules.NOT_OF_RECORD for each in findings):
            # A match by address alone may be the wrong dish, so it never counts against the customer.
            unaided = rules.classify(received_on, own_years, complaint.installed)
            findings = [
                alone if each.classification == rules.NOT_OF_RECORD else each
                for each, alone in zip(findings, unaided, strict=True)
            ]
        decision = complaint.decision if site.pk == complaint.site_id else ""
        return SiteClass(site, ranked[complaint.pk].get(site.pk), findings, is_settled, decision)

    return [
        [site_class(each, sites[pk], pk in own) for pk in dict.fromkeys([*ranked[each.pk], *sorted(own)])]
        for each, own in zip(complaints, settled, strict=True)
    ]


def classes_of(complaint: Complaint) -> list[SiteClass]:
    return site_classes([complaint])[0]
