import pytest

from tests.factories.stations import DbsReceiverFactory, SiteFactory

pytestmark = pytest.mark.django_db


def search(client, text):
    return client.get("/admin/search/", {"q": text})


def test_one_match_is_opened_and_several_are_listed(admin_client):
    site, dish = SiteFactory(name="Elm Hill"), DbsReceiverFactory(pk=1, address="12 Elm Street")
    assert search(admin_client, "elm hill").url == site.get_absolute_url()
    listed = search(admin_client, "elm").text
    assert (site.get_absolute_url() in listed, dish.get_absolute_url() in listed) == (True, True)


def test_a_dish_is_listed_beside_a_site_however_long_its_list(admin_client):
    SiteFactory(name="Elm Hill")
    dish = DbsReceiverFactory(pk=10_000_000, address="12 Elm Street")
    assert dish.get_absolute_url() in search(admin_client, "elm").text
    assert search(admin_client, "12 elm").url == dish.get_absolute_url()
