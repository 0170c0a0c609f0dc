"""Everything on record that a site's study depends on."""

import json
from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from licenses.queries.area import area_of, outlines_of
from licenses.queries.borders import stored_borders
from licenses.queries.orders import order_book
from mvdds_ops.core.registry import added
from mvdds_ops.radio.geometry import geodesic
from stations.engine.headroom import epfd_reach_m
from stations.engine.inputs import (
    OTHER_SITES_RADIUS_M,
    OperatorDates,
    Order,
    SiteSpec,
    Source,
    StudyInputs,
    json_sha256,
)
from stations.engine.limits import Limits
from stations.engine.required import REQUIRED_CHECKS
from stations.models.operators import Operator, Service
from stations.models.receivers import DbsReceiver, NgsoReceiver
from stations.models.sites import Antenna, Site
from stations.models.surveys import Survey
from stations.queries import receivers
from stations.queries.clocks import NOTICE_DATES, study_dates
from stations.queries.consents import agreements_of, waivers_of
from stations.queries.extensions import LEAST_REACH_M, Extension, Extra
from stations.queries.specs import site_spec
from stations.queries.surveys import Lists
from stations.queries.terrain import terrain_around, terrain_fingerprint

NGSO_RADIUS_M = 50_000


def plain(value: Any) -> Any:
    """As it comes back from a JSON column."""
    return json.loads(json.dumps(value, cls=DjangoJSONEncoder))


def orders_for(site: Site, as_of: date) -> tuple[Order, ...]:
    limits = order_book(site.license, as_of).limits(site.original.name)
    return tuple(Order(order.subject, order.value, order.citation) for order in limits if order.value is not None)


def _survey_json(survey: Survey) -> dict[str, Any]:
    return {
        **{name: getattr(survey, name) for name in ("id", "operator_id", "surveyed_on", "author", "area_description")},
        "area_sha256": sha256(bytes(survey.area.wkb)).hexdigest() if survey.area else None,
    }


class Surroundings:
    """One reading of a site's inputs. `snapshot` describes them cheaply, and `inputs` loads them in full.

    Take the snapshot first: a change made in between then leaves the study stale, and never wrongly current.
    """

    def __init__(self, site_id: int) -> None:
        sites = Site.objects.select_related("license__licensee", "revision_of", "measured_dish")
        self.site = site = sites.prefetch_related("antennas__catalog_pattern").get(pk=site_id)
        self.place = site.latitude, site.longitude
        self.as_of = site.today()
        self.spec = site_spec(site)
        self.orders = orders_for(site, self.as_of)
        self.dates = study_dates(site)
        self.reach_m = max(LEAST_REACH_M, epfd_reach_m(self.spec, Limits(self.orders)))
        self.dishes = DbsReceiver.objects.around(*self.place, self.reach_m)
        spacing_m = max((1000 * order.value for order in self.orders if order.limit == "ngso_spacing"), default=0)
        self.stations = NgsoReceiver.objects.around(*self.place, max(NGSO_RADIUS_M, spacing_m))
        self.dbs_lists, self.ngso_lists = Lists.near(site, Service.DBS), Lists.near(site, Service.NGSO)
        self.recent_dbs_lists = self.dbs_lists.recent(self.dates.dbs.unknown or site.commenced_on or self.as_of)
        self.waivers = list(waivers_of(site).filter(signed_on__lte=self.as_of))
        self.agreements = list(agreements_of(site).filter(signed_on__lte=self.as_of))
        self.borders = stored_borders()

    @cached_property
    def other_sites(self) -> tuple[SiteSpec, ...]:
        """The licensee's sites nearby that have been notified or are on the air."""
        near = Site.objects.live().around(*self.place, OTHER_SITES_RADIUS_M).exclude(pk=self.site.original.pk)
        near = near.filter(license__licensee=self.site.license.licensee_id).order_by("pk")
        return tuple(
            site_spec(other)
            for other in near.prefetch_related("antennas__catalog_pattern")
            if other.antennas.all()
            and geodesic(*self.place, other.latitude, other.longitude)[1] <= OTHER_SITES_RADIUS_M
        )

    @cached_property
    def terrain(self) -> Any:
        return terrain_around(*self.place)

    def snapshot(self) -> dict[str, Any]:
        """Plain JSON, under the names by which a change is reported."""
        license = self.site.license
        codes = license.county_codes(self.as_of)
        own = {
            "the site's design or assumptions": self.spec.as_json(),
            "the license or its area": [license.call_sign, license.licensee_id, codes, outlines_of(codes).source],
            "the FCC orders": [asdict(order) for order in self.orders],
            "the DBS dishes": receivers.fingerprint(self.dishes),
            "the NGSO receivers": receivers.fingerprint(self.stations),
            "the dish surveys": self._lists_json(self.dbs_lists),
            "the age of the dish surveys": [
                each.pk for each in self.dbs_lists.surveys if each not in self.recent_dbs_lists.surveys
            ],
            "the NGSO lists": self._lists_json(self.ngso_lists),
            "the customers' waivers": [
                [each.pk, each.receiver_id, each.signed_on, each.agreed_epfd_dbw_m2_4khz, each.document.sha256]
                for each in self.waivers
            ],
            "the short-spacing agreements": [
                [each.pk, each.operator_id, each.signed_on, each.document.sha256] for each in self.agreements
            ],
            NOTICE_DATES: self.dates.as_json(),
            "the licensee's other sites nearby": [json_sha256(spec.as_json()) for spec in self.other_sites],
            "the terrain": terrain_fingerprint(*self.place),
            "the border lines": self.borders.fingerprint,
        }
        return plain(own | {each.label: each.inputs(self.site, self.as_of) for each in added(Extension)})

    @staticmethod
    def _lists_json(lists: Lists) -> dict[str, Any]:
        return {"surveys": [*map(_survey_json, lists.surveys)], "operators": [each.pk for each in lists.operators]}

    def extras(self, spec: SiteSpec) -> list[Extra]:
        return [each.run(self.site, self.as_of, spec, self.terrain) for each in added(Extension)]

    def _operator_dates(self, service: str, date_for: Callable[[int | None], date | None]) -> OperatorDates:
        operators = Operator.objects.filter(kind=service)
        return OperatorDates(date_for(None), {operator.name: date_for(operator.pk) for operator in operators})

    def _facts(self) -> list[tuple[str, str]]:
        license = self.site.license
        facts = [("Licensee", license.licensee.name), ("License", f"{license.call_sign}, {license.market_code}")]
        if self.site.revision_of_id:
            facts.append(("Design", "A proposed revision of the site"))
        for survey in [*self.dbs_lists.surveys, *self.ngso_lists.surveys]:
            parts = [
                survey.author and f"By {survey.author}",
                f"Receivers of {survey.operator}" if survey.operator else "",
            ]
            facts.append((str(survey), ". ".join([*filter(None, parts), survey.area_description])))
        return facts

    def _sources(self) -> list[Source]:
        surveys = [*self.dbs_lists.surveys, *self.ngso_lists.surveys]
        return [
            *(Source(str(survey), survey.file_name, survey.file_sha256) for survey in surveys if survey.file_sha256),
            *(Source(str(each), each.document.filename, each.document.sha256) for each in self.agreements),
        ]

    def _notes(self) -> list[str]:
        notes = [
            f"The study takes in every dish on record within {self.reach_m / 1000:,.0f} km. Farther away, the site"
            " is below every EPFD limit even in a dish's main beam. It takes in every NGSO receiver"
            f" within {NGSO_RADIUS_M / 1000:g} km."
        ]
        for antenna in self.site.antennas.all():
            if antenna.pattern == Antenna.Pattern.OMNI and not antenna.beamwidth_el_deg:
                notes.append(f"{antenna} has no vertical beamwidth on record, so it is studied as isotropic.")
        return notes

    def inputs(self, extras: list[Extra]) -> StudyInputs:
        dbs, ngso = receivers.dbs_columns(self.dishes, self.waivers, self.as_of), receivers.ngso_columns(self.stations)
        return StudyInputs(
            site=self.spec,
            as_of=self.as_of,
            dbs=dbs if len(dbs) or self.dbs_lists.surveys else None,
            ngso=ngso if len(ngso) or self.ngso_lists.surveys else None,
            dbs_notified_on=self._operator_dates(Service.DBS, self.dates.dbs_notified_on),
            ngso_test_on=self._operator_dates(Service.NGSO, self.dates.ngso_test_on),
            ngso_agreements=frozenset(each.operator.name for each in self.agreements),
            orders=self.orders,
            terrain=self.terrain,
            other_sites=self.other_sites,
            licensed_area=area_of(self.site.license, self.as_of),
            dbs_surveyed=self.dbs_lists.areas(),
            dbs_surveyed_recently=self.recent_dbs_lists.areas(),
            ngso_surveyed=self.ngso_lists.areas(),
            borders=self.borders,
            extra_checks=tuple(check for extra in extras for check in extra.checks),
            facts=(*self._facts(), *(fact for extra in extras for fact in extra.facts)),
            sources=tuple(self._sources()),
            notes=tuple(self._notes()),
            required_checks=tuple(REQUIRED_CHECKS),
        )
