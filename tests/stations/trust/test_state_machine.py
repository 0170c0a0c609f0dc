"""Any mix of the admin, the API, imports, revisions, partitions and time, checked against `plain_model.py`.

After each step: no pass and no start unless the model finds the site lawful; no failure clears unless the step names
why; and an adverse step improves nothing. Set MVDDS_MACHINE_RUNS, to 200 for instance, for a longer hunt. That also
takes out one fix at a time, and expects the machine to notice.
"""

import os
from contextlib import contextmanager, suppress
from datetime import timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from mvdds_ops.errors import InputError, Refused
from stations.actions.commencement import commence_operation
from stations.actions.commissioning import record_commissioning
from stations.actions.operation import resume_site, suspend_site
from stations.actions.revisions import apply_revision, assess_revision, propose_revision
from stations.actions.studies import study_site
from stations.models.former import FormerRecord
from stations.models.receivers import DbsReceiver
from stations.models.sites import Site
from tests.factories import stations as make
from tests.factories.ground import store_ground
from tests.factories.licenses import FccOrderFactory, counties
from tests.factories.life import operating_site
from tests.factories.partitions import consummated
from tests.factories.tables import import_text
from tests.factories.trust import findings
from tests.stations.trust.plain_model import GROUND_M, House, Model

pytestmark = pytest.mark.one_database

LONG_RUNS = int(os.environ.get("MVDDS_MACHINE_RUNS", "0"))
RANK = {"fail": 0, "incomplete": 1, "pass": 2}
ADVERSE, SILENT, NAMED = "adverse", "silent", "named"
# At 0 dBm the first is over the limit by 0.4 dB. The others are under it by 0.6 and 9.8 dB.
LATITUDES = st.sampled_from([35.955, 35.9529, 35.94])
WAYS = st.sampled_from(["api", "admin", "import"])
HEADER = "id,latitude,longitude,ground_elevation_m,installed_on,waiver_signed_on,address\n"


class Violation(AssertionError):
    pass


def require(holds, text):
    if not holds:
        raise Violation(text)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Life(RuleBasedStateMachine):
    def __init__(self, walk, api, admin):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.walk, self.api, self.admin, self.model = walk, api, admin, Model()
        self.site, self.dishes, self.steps = Site.objects.get(pk=walk.site.pk), {}, 0
        self.first_day, self.last = self.site.today(), self.site.studies.first()

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)
        self.walk.go_to(self.first_day)

    def may_go_on_the_air(self):
        with undone(), suppress(Refused):
            if self.site.lock().status == "operating":
                suspend_site(self.site, reason="To try the gate")
                resume_site(self.site)
            else:
                commence_operation(self.site)
            return True
        return False

    def settle(self, kind):
        """The gate is tried before the new study too, since a stale pass must open nothing."""
        self.steps += 1
        broken = self.model.violations()
        require(not (broken and self.may_go_on_the_air()), f"a stale study opened the gate despite {broken}")
        before, self.last = self.last, study_site(self.site.lock())
        verdict = self.last.verdict
        require(not (broken and verdict == "pass"), f"a pass despite {broken}")
        require(not (broken and self.may_go_on_the_air()), f"the gate opened despite {broken}")
        require(kind == NAMED or (before.verdict, verdict) != ("fail", "pass"), "a failure cleared by the way")
        if kind == ADVERSE:
            require(RANK[verdict] <= RANK[before.verdict], "an adverse fact improved the verdict")
            require(self.highest(self.last) <= self.highest(before) + 0.011, "an adverse fact raised the lawful power")
        if verdict == "pass" and self.model.unprotected():
            require(any(fact["claim"] for fact in self.last.rests_on), "the pass hides a claim")
        if broken and self.site.lock().status == "operating":
            require(findings("unlawful_site"), f"the audit misses {broken}")

    @staticmethod
    def highest(study):
        return study.result["max_eirp_dbm_per_24mhz"]

    def write_dish(self, way, name, latitude, ground_m=GROUND_M, waived_on=""):
        values = {"latitude": latitude, "longitude": -83.92, "ground_elevation_m": ground_m}
        values |= {"identifier": name, "installed_on": "2025-01-01", "waiver_signed_on": waived_on}
        stored = DbsReceiver.objects.filter(identifier=name).first()
        if way == "import":
            row = f"{name},{latitude},-83.92,{ground_m},2025-01-01,{waived_on},{name} Road\n"
            import_text("dbs_receivers", HEADER + row)
        elif way == "api":
            values |= {"waiver_signed_on": waived_on or None, "address": f"{name} Road"}
            send, path = (self.api.patch, f"{stored.pk}/") if stored else (self.api.post, "")
            assert send(f"/api/v1/dbs-receivers/{path}", values).status_code in (200, 201)
        else:
            path = f"{stored.pk}/change" if stored else "add"
            values["address"] = f"{name} Road"
            assert self.admin.post(f"/admin/stations/dbsreceiver/{path}/", values).status_code == 302
        assert DbsReceiver.objects.get(identifier=name).latitude == latitude

    def some_dish(self, pick):
        name = sorted(self.dishes)[pick % len(self.dishes)]
        return name, self.dishes[name]

    @initialize(way=WAYS, latitude=LATITUDES)
    def a_first_dish(self, way, latitude):
        self.a_dish_is_found(way, latitude)

    @rule(way=WAYS, latitude=LATITUDES)
    def a_dish_is_found(self, way, latitude):
        self.write_dish(way, name := f"D{self.steps}", latitude)
        self.dishes[name] = House(latitude, -83.92)
        self.model.houses.append(self.dishes[name])
        self.settle(ADVERSE)

    @precondition(lambda self: self.dishes)
    @rule(way=WAYS, pick=st.integers(0, 3))
    def a_dishs_id_goes_to_another_house(self, way, pick):
        name, _ = self.some_dish(pick)
        self.write_dish(way, name, 35.9)
        del self.dishes[name]
        self.settle(SILENT)

    @precondition(lambda self: self.dishes)
    @rule(through_api=st.booleans(), pick=st.integers(0, 3))
    def a_dish_is_deleted(self, through_api, pick):
        name, _ = self.some_dish(pick)
        pk = DbsReceiver.objects.get(identifier=name).pk
        if through_api:
            self.api.delete(f"/api/v1/dbs-receivers/{pk}/")
        else:
            self.admin.post(f"/admin/stations/dbsreceiver/{pk}/delete/", {"post": "yes"})
        if not DbsReceiver.objects.filter(pk=pk).exists():
            del self.dishes[name]
        self.settle(SILENT)

    @precondition(lambda self: self.dishes)
    @rule(way=WAYS, pick=st.integers(0, 3), ground_m=st.sampled_from([0, 886]))
    def a_dishs_elevation_is_mistyped(self, way, pick, ground_m):
        name, house = self.some_dish(pick)
        self.write_dish(way, name, house.latitude, ground_m, "2026-01-05" * house.claimed)
        self.settle(SILENT)

    @precondition(lambda self: self.dishes)
    @rule(way=WAYS, pick=st.integers(0, 3), on_paper=st.booleans())
    def a_customer_waives(self, way, pick, on_paper):
        name, house = self.some_dish(pick)
        if on_paper:
            make.WaiverFactory(site=self.site, receiver=DbsReceiver.objects.get(identifier=name))
        else:
            self.write_dish(way, name, house.latitude, waived_on="2026-01-05")
        house.waived, house.claimed = house.waived or on_paper, house.claimed or not on_paper
        self.settle(NAMED)

    @precondition(lambda self: self.last.result["earlier_records"])
    @rule()
    def someone_says_why_the_dishes_are_gone(self):
        pks = self.last.result["earlier_records"]
        reply = self.api.post(self.url("actions/explain-changes/"), {"records": pks, "reason": "They left"})
        assert reply.status_code == 200
        places = set(FormerRecord.objects.filter(pk__in=pks).values_list("latitude", flat=True))
        for house in self.model.houses:
            house.gone |= house.latitude in places and not any(house is each for each in self.dishes.values())
        self.settle(NAMED)

    def url(self, tail=""):
        return f"/api/v1/sites/{self.site.pk}/{tail}"

    @precondition(lambda self: not self.model.orders)
    @rule(eirp=st.sampled_from([-2, 5]), names_the_site=st.booleans())
    def the_fcc_lowers_the_limit(self, eirp, names_the_site):
        name = self.site.lock().name * names_the_site
        self.model.orders[FccOrderFactory(license=self.site.license, value=eirp, site_name=name).number] = eirp
        self.settle(ADVERSE)

    @precondition(lambda self: self.model.orders)
    @rule(with_a_reason=st.booleans())
    def the_order_is_taken_back(self, with_a_reason):
        for order in self.site.lock().license.orders.filter(number__in=self.model.orders):
            url = f"/api/v1/fcc-orders/{order.pk}/"
            send, tail = (self.api.post, "actions/withdraw/") if with_a_reason else (self.api.delete, "")
            if send(url + tail, {"reason": "Another licensee's"}).status_code < 300:
                del self.model.orders[order.number]
        self.settle(NAMED if with_a_reason else SILENT)

    @rule()
    def the_site_is_renamed(self):
        assert self.api.patch(self.url(), {"name": f"Renamed {self.steps}"}).status_code == 200
        self.settle(SILENT)

    @rule(on_air=st.booleans())
    def a_file_gives_earlier_dates(self, on_air):
        site = self.site.lock()
        header = (
            "call_sign,site,latitude,longitude,height_agl_m,eirp_dbm_per_24mhz,pattern,dbs_notified_on,commenced_on"
        )
        row = f"{site.license.call_sign},{site.name},35.96,-83.92,60,{self.model.eirp},sector,2024-03-01,"
        with suppress(InputError):
            import_text("sites", f"{header}\n{row}{'2024-06-03' * on_air}\n")
        self.settle(SILENT)

    @precondition(lambda self: not self.model.twins)
    @rule(eirp=st.sampled_from([0, 13]))
    def the_tower_is_entered_twice(self, eirp):
        with suppress(Refused), transaction.atomic():
            operating_site(license=self.site.lock().license, antenna__eirp_dbm_per_24mhz=eirp)
            self.model.twins.append(eirp)
        self.settle(ADVERSE)

    @precondition(lambda self: self.site.status != "proposed" and not self.model.built_error_db)
    @rule()
    def it_was_built_too_strong(self):
        service = {"fixed": True, "digital": True, "subscription": True, "assigned_mhz": 12_450, "measured_mhz": 12_450}
        built = {"antenna": self.site.antennas.get(), "built_eirp_dbm_per_24mhz": self.model.eirp + 2}
        record_commissioning(self.site, measured_on=self.site.today(), **service, **built)
        self.model.built_error_db = 2
        self.settle(ADVERSE)

    @rule(
        change=st.sampled_from(
            [
                {"eirp_dbm_per_24mhz": -4},
                {"emission_designator": "2M00G7W"},
                {"ground_elevation_m": 0},
                {"ground_elevation_m": 886},
            ]
        )
    )
    def the_design_is_changed(self, change):
        """By an edit while it is a proposal, and by a revision after that."""
        proposal = self.site.lock().status == "proposed"
        with suppress(Refused), transaction.atomic():
            target = self.site if proposal else propose_revision(self.site)
            path = f"sites/{target.pk}" if "ground_elevation_m" in change else f"antennas/{target.antennas.get().pk}"
            assert self.api.patch(f"/api/v1/{path}/", change).status_code == 200
            if not proposal:
                assess_revision(target.lock())
                if self.site.status == "operating":
                    study_site(target)
                apply_revision(target)
            self.model.eirp = change.get("eirp_dbm_per_24mhz", self.model.eirp)
            self.model.bandwidth_mhz = 2 if "emission_designator" in change else self.model.bandwidth_mhz
            on_air = self.site.status == "operating"
            require(not (on_air and self.model.violations()), "an unlawful revision went on the air")
        # Of two wrong elevations, the second may be the milder.
        self.settle(ADVERSE if "emission_designator" in change else NAMED)

    @precondition(lambda self: self.site.license_id == self.walk.site.license_id and not self.model.twins)
    @rule()
    def its_county_is_sold(self):
        consummated(self.site.lock().license, ["47093"], on=self.site.today())
        self.site = Site.objects.get(pk=self.site.pk)
        self.settle(SILENT)

    @rule(days=st.sampled_from([1, 45, 370]))
    def time_passes(self, days):
        self.walk.go_to(self.site.today() + timedelta(days))
        self.settle(SILENT)


@pytest.fixture
def machine(walk, api, admin_client, admin_user, settings):
    """A function that runs the machine from one stage of the site's life."""
    store_ground(lambda north_m, east_m: GROUND_M, 35.96, -83.92, 0.1, step_deg=0.02)
    license = walk.site.license
    license.holdings.create(county=counties("47013")[0])
    license.bidding_credit_percent = 0
    license.save()

    def run(stage, runs, steps):
        {"proposed": lambda: study_site(walk.site), "ready": walk.ready, "on the air": walk.on_air}[stage]()
        api.force_authenticate(admin_user)
        settings.SESSION_COOKIE_AGE = 10**9
        admin_client.force_login(admin_user)
        start = Life(walk, api, admin_client)
        assert (start.last.verdict, start.may_go_on_the_air()) == ("pass", stage != "proposed")
        run_state_machine_as_test(lambda: Life(walk, api, admin_client), settings=budget(runs, steps))

    return run


def budget(runs, steps):
    quiet = {"suppress_health_check": list(HealthCheck), "report_multiple_bugs": False}
    return settings(max_examples=runs, stateful_step_count=steps, phases=[Phase.generate], **quiet)


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["proposed", "ready", "on the air"])
def test_no_mix_of_steps_gives_a_false_pass(machine, stage):
    machine(stage, LONG_RUNS or 2, 10 if LONG_RUNS else 6)


WITHOUT = {
    "keeping a changed dish": ("ready", "stations.actions.former._matters", lambda *arguments: False),
    "doubting an elevation": ("proposed", "stations.engine.elevations.ELEVATION_TOLERANCE_M", 1e9),
    "the designator's bandwidth": ("proposed", "stations.queries.specs.studied_bandwidth_mhz", lambda mhz, _: mhz),
    "summing a tower": ("ready", "stations.queries.study_inputs.same_tower", lambda site: []),
    "studying what was built": ("on the air", "stations.queries.study_inputs.differences", lambda site: {}),
    "refusing back-dated notices": ("proposed", "stations.actions.history._needs_paper", lambda *arguments: []),
    "moving an order with its site": ("ready", "stations.actions.orders._named", lambda *arguments: []),
    "conveying a stricter order": ("ready", "stations.actions.partition.is_stricter", lambda *arguments: False),
}


@pytest.mark.skipif(not LONG_RUNS, reason="set MVDDS_MACHINE_RUNS")
@pytest.mark.parametrize("fix", WITHOUT)
def test_the_machine_notices_when_a_fix_is_taken_out(machine, monkeypatch, fix):
    stage, name, stand_in = WITHOUT[fix]
    monkeypatch.setattr(name, stand_in)
    with pytest.raises(Violation):
        machine(stage, 300, 7)
