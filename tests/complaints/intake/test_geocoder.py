import pytest

from complaints.intake.geocoder import GeocoderError, geocode, read_reply


@pytest.mark.reference
@pytest.mark.parametrize("name", ["address-locations", "address-geographies", "onelineaddress"])
def test_the_recorded_census_replies_are_read(reference_data, name):
    point = read_reply((reference_data / "geocoding" / f"census_{name}.json").read_bytes())
    assert point == pytest.approx((38.899, -77.035), abs=0.001)


def test_nothing_is_sent_while_it_is_off(geocoder, settings):
    settings.MVDDS_GEOCODER_URL = ""
    assert (geocode("1 Elm St"), geocoder.asked) == (None, [])


def test_the_address_is_sent_as_one_parameter(geocoder):
    geocoder.answer((36.3, -84.2))
    assert geocode("1 A&B St #2") == (36.3, -84.2)
    assert geocoder.asked[0].startswith("/geocoder/locations/onelineaddress?address=1+A%26B+St+%232&benchmark=")


@pytest.mark.parametrize("points", [[], [(36.3, -84.2), (36.4, -84.1)]])
def test_no_match_or_two_matches_give_no_location(geocoder, points):
    geocoder.answer(*points)
    assert geocode("1 Elm St") is None


@pytest.mark.parametrize(
    ("status", "reply"),
    [
        (500, b""),
        (200, b"<html>"),
        (200, b"[]"),
        (200, b'{"result":{"addressMatches":[{"coordinates":{"x":1,"y":NaN}}]}}'),
    ],
)
def test_a_failure_is_reported_as_one(geocoder, status, reply):
    geocoder.status, geocoder.reply = status, reply
    with pytest.raises(GeocoderError):
        geocode("1 Elm St")
