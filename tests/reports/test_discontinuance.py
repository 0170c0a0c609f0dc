from datetime import UTC, date, datetime

import pytest
import time_machine

from mvdds_ops.errors import Refused
from stations.actions.commencement import commence_operation
from stations.actions.operation import resume_blockers, resume_site, suspend_site
from tests.factories.licenses import FccOrderFactory
from tests.factories.reports import record, station
from tests.factories.stations import SiteFactory

pytestmark = pytest.mark.django_db

# Past its five-year date of 2023-06-01, so service is required.
BUILT = {"granted_on": date(2018, 6, 1), "tracked_from": date(2024, 1, 1)}
LAST_DAY, DAY_AFTER = datetime(2025, 7, 9, 17, tzinfo=UTC), datetime(2025, 7, 10, 17, tzinfo=UTC)


def suspended_on_january_10(license):
    site = license.sites.get(name="Ridge")
    suspend_site(site, reason="Storm", at=datetime(2025, 1, 10, 17, tzinfo=UTC))
    return site


@pytest.mark.one_database
def test_a_license_that_was_dark_for_over_180_days_cannot_resume_without_an_order(admin_client):
    site = suspended_on_january_10(station(**BUILT))
    with time_machine.travel(LAST_DAY):
        assert resume_blockers(site) == []
    with time_machine.travel(DAY_AFTER):
        with pytest.raises(Refused, match="ended the license after 2025-07-09"):
            resume_site(site)
        assert admin_client.get(resume_blockers(site)[0].url).status_code == 200
        moved = {"original_due_on": date(2025, 7, 9), "new_due_on": date(2026, 1, 5)}
        FccOrderFactory(license=site.license, subject="discontinuance", **moved)
        resume_site(site)
    assert site.lock().status == "operating"


def test_a_new_site_cannot_bring_a_discontinued_license_back():
    license = suspended_on_january_10(station(**BUILT)).license
    with time_machine.travel(DAY_AFTER), pytest.raises(Refused, match="ended the license"):
        commence_operation(SiteFactory(license=license, name="Valley"))


def test_old_records_do_not_keep_a_site_off_while_another_operates():
    license = station("Ridge", "Valley", **BUILT)
    record("transmissions", license, "Valley,1,2023-01-01,2024-01-01")
    site = suspended_on_january_10(license)
    with time_machine.travel(DAY_AFTER):
        assert resume_blockers(site) == []
