import pytest

from tests.factories.stations import DbsReceiverFactory, NgsoReceiverFactory, SiteFactory

pytestmark = pytest.mark.django_db


def search(client, text):
    return client.get("/admin/search/", {"q": text})


def test_one_match_is_opened_and_several_are_listed(admin_client):
    site, dish = SiteFactory(name="Elm Hill"), DbsReceiverFactory(pk=1, address="12 Elm Street")
    assert search(admin_client, "elm hill").url == site.get_absolute_url()
    listed = search(admin_client, "elm").text
    assert (site.get_absolute_url() in listed, dish.get_absolute_url() in listed) == (True, True)


def test_a_long_list_is_offered_beside_other_matches_and_searched_when_there_are_none(admin_client):
    SiteFactory(name="Elm Hill")
    dish = DbsReceiverFactory(pk=10_000_000, address="12 Elm Street")
    listed = search(admin_client, "elm").text
    assert ("Search the DBS dishes too" in listed, dish.get_absolute_url() in listed) == (True, False)
    assert search(admin_client, "12 elm").url == dish.get_absolute_url()


def test_the_shorter_of_two_long_lists_is_searched_first(admin_client):
    dish = DbsReceiverFactory(pk=10_000_000, identifier="ELM-1")
    station = NgsoReceiverFactory(pk=100_000, identifier="ELM-2")
    listed = search(admin_client, "elm").text
    assert (station.get_absolute_url() in listed, dish.get_absolute_url() in listed) == (True, False)
    assert "Search the DBS dishes too" in listed
