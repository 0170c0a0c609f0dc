from datetime import date
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.errors import InputError
from stations.actions import replies
from stations.actions.commencement import commence_operation, start_construction
from stations.actions.deliveries import renew_reply_link, void_delivery
from stations.actions.studies import study_site
from stations.models.receivers import DbsReceiver
from stations.models.replies import DbsReply, NgsoReply
from stations.models.surveys import Survey
from stations.queries.reply_links import reply_url
from tests.factories.walk import NOTICE_DAY, refusal
from tests.fixtures.staff import all_tabs, tab_urls


def path(delivery):
    return urlsplit(reply_url(delivery)).path


def a_list(row="N1,35.95,-83.92"):
    return SimpleUploadedFile("new.csv", f"id,latitude,longitude\n{row}\n".encode())


def test_a_list_sent_through_the_link_counts_only_once_staff_accept_it(walk, client):
    alpha, *_ = walk.ready()
    response = client.post(path(alpha), {"position": "agrees", "sender": "Jo", "receiver_list": a_list()}, follow=True)
    assert "Your reply was received on May 31, 2026" in response.text
    assert not DbsReceiver.objects.exists()
    assert "waiting to be accepted" in refusal(commence_operation, walk.site)[0]
    assert any("reply from Alpha Dish" in alert.title for alert in open_alerts(Scope()))
    reply = DbsReply.objects.get()
    replies.accept_reply(reply)
    assert DbsReceiver.objects.get().operator == walk.dbs
    [reason] = refusal(commence_operation, walk.site)
    assert "study is out of date" in reason
    assert refusal(replies.accept_reply, reply) == ["This reply has already been accepted."]


def test_an_ngso_operators_empty_list_shows_that_the_spacing_is_met(walk):
    Survey.objects.filter(kind="ngso").delete()
    [gamma] = walk.notify(walk.ngso)
    study_site(walk.site)
    assert "is incomplete" in refusal(start_construction, walk.site)[-1]
    replies.record_reply(gamma, received_on=NOTICE_DAY, position="agrees", receiver_list=a_list(""))
    walk.build()
    assert walk.site.studies.first().verdict == "pass"


@pytest.mark.one_database
def test_a_rejected_reply_counts_for_nothing(walk):
    alpha, *_ = walk.ready()
    reply = replies.submit_reply(alpha, position="objects", sender="Jo", receiver_list=a_list())
    replies.reject_reply(reply, reason="Sent twice")
    commence_operation(walk.site)
    assert not DbsReceiver.objects.exists()


def test_a_bad_list_is_explained_and_nothing_is_stored(walk, client):
    [gamma] = walk.notify(walk.ngso)
    data = {"position": "agrees", "sender": "Jo", "message": "Kept text", "receiver_list": a_list("N1,35.95,888")}
    text = client.post(path(gamma), data).text
    assert "row 2" in text
    assert "Kept text" in text
    with pytest.raises(InputError, match="row 2"):
        replies.record_reply(gamma, received_on=NOTICE_DAY, position="agrees", receiver_list=a_list("N1,35.95,888"))
    assert not NgsoReply.objects.exists()


def test_the_link_works_through_its_last_day(walk, client, go_to):
    [gamma] = walk.notify(walk.ngso)
    go_to(date(2026, 5, 31), hour=23)
    assert client.get(path(gamma)).status_code == 200
    go_to(date(2026, 6, 1), hour=0)
    response = client.post(path(gamma), {"position": "agrees", "sender": "Jo"})
    assert (response.status_code, "Ridge Road" in response.text, NgsoReply.objects.count()) == (404, False, 0)


def test_an_altered_replaced_or_void_link_does_not_work(walk, client):
    [gamma] = walk.notify(walk.ngso)
    first = path(gamma)
    renew_reply_link(gamma)
    assert client.get(first).status_code == 404
    assert client.get(first.replace("-1.", "-2.")).status_code == 404
    assert client.get(path(gamma)).status_code == 200
    void_delivery(gamma, reason="Bounced")
    assert client.get(path(gamma)).status_code == 404


def test_a_link_takes_only_so_many_unread_replies(walk):
    [gamma] = walk.notify(walk.ngso)
    for _ in range(10):
        replies.submit_reply(gamma, position="agrees", sender="Jo")
    assert "already waiting" in refusal(replies.submit_reply, gamma, position="agrees", sender="Jo")[0]


@pytest.mark.parametrize("received_on", [date(2026, 3, 1), date(2026, 3, 3)])
def test_a_reply_is_dated_between_the_notice_and_today(walk, received_on):
    [gamma] = walk.notify(walk.ngso)
    assert "must be dated" in refusal(replies.record_reply, gamma, received_on=received_on, position="agrees")[0]


@pytest.mark.one_database
def test_silence_is_shown_as_silence(walk, go_to, client, admin_user):
    walk.notify(walk.ngso)
    go_to(date(2026, 3, 17))
    client.force_login(admin_user)
    text = all_tabs(client, walk.site)
    assert "Silent" in text
    assert "This is not agreement." in text
    assert "Agrees" not in text


def test_an_ngso_reply_is_shown_only_with_the_ngso_permission(walk, client):
    [gamma] = walk.notify(walk.ngso)
    reply = replies.submit_reply(gamma, position="objects", sender="Jo", message="SECRET-7", receiver_list=a_list())
    user = User.objects.create_user("clerk", is_staff=True)
    ngso_permission = Permission.objects.get(codename="view_ngsoreceiver")
    user.user_permissions.set(
        Permission.objects.filter(content_type__app_label="stations").exclude(pk=ngso_permission.pk)
    )
    client.force_login(user)
    page = reply.get_absolute_url()
    for url in [page, page.replace("change", "history"), gamma.get_absolute_url(), *tab_urls(walk.site)]:
        assert "SECRET-7" not in client.get(url, follow=True).text
    assert client.get(reply.receiver_list.url).status_code == 404
    user.user_permissions.add(ngso_permission)
    assert "SECRET-7" in client.get(page).text
    assert client.get(reply.receiver_list.url).status_code == 200
