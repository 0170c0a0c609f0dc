import pytest

from complaints.intake.addresses import street_key
from mvdds_ops.atlas.zip_codes import zip_center, zip_in


@pytest.mark.parametrize(
    "typed", ["12 N. Peña Avenue", "12 north pena av, Knoxville, TN", "12 N PENA AVE # 4", "12 N Pena Ave Apt B"]
)
def test_spellings_of_one_address_share_a_key(typed):
    assert street_key(typed) == "12 n pena ave"


def test_a_house_number_is_not_taken_for_a_zip_code():
    assert [zip_in(text) for text in ("14824 SW Ferry Rd", "1 Elm St, Knoxville, TN 37902-1234")] == ["", "37902"]


def test_a_zip_code_has_a_center_and_a_time_zone():
    center = zip_center("96815")
    assert (round(center.latitude, 1), round(center.longitude, 1), center.time_zone) == (
        21.3,
        -157.8,
        "Pacific/Honolulu",
    )


@pytest.mark.parametrize("code", ["", "00000", "3790", "abcde", "09001"])
def test_unknown_and_military_codes_have_no_center(code):
    assert zip_center(code) is None
