from datetime import date

import pytest

from mvdds_ops.rules.siting import in_national_quiet_zone, why_not_qualifying

NOTICE = date(2026, 3, 2)


@pytest.mark.parametrize(
    ("use", "started_on", "in_service_on", "qualifies"),
    [
        ("subscriber", None, NOTICE, True),
        ("subscriber", NOTICE, date(2026, 4, 1), True),
        ("subscriber", NOTICE, date(2026, 4, 2), False),
        ("subscriber", date(2026, 3, 3), date(2026, 3, 4), False),
        ("subscriber", date(2026, 3, 3), None, False),
        ("subscriber", None, date(2026, 4, 1), True),
        ("subscriber", None, date(2026, 4, 2), False),
        ("subscriber", NOTICE, None, True),
        ("", None, None, True),
        ("test", None, date(2020, 1, 1), False),
        ("monitoring", None, None, False),
    ],
)
def test_a_receiver_qualifies_if_in_service_or_being_built_at_the_notice(use, started_on, in_service_on, qualifies):
    assert (why_not_qualifying(use, started_on, in_service_on, NOTICE) == "") is qualifies


def test_before_any_notice_every_subscriber_receiver_qualifies():
    assert why_not_qualifying("subscriber", date(2040, 1, 1), date(2041, 1, 1), None) == ""


@pytest.mark.parametrize(
    ("inside", "outside"),
    [
        ((37.5, -79), (37.499, -79)),
        ((39.25, -79), (39.251, -79)),
        ((38, -78.5), (38, -78.499)),
        ((38, -80.5), (38, -80.501)),
    ],
)
def test_the_national_radio_quiet_zone_includes_its_edges(inside, outside):
    assert in_national_quiet_zone(*inside) and not in_national_quiet_zone(*outside)
