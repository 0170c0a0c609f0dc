from datetime import date

import pytest

from mvdds_ops.core.models.mail import IncomingMail, Mail
from mvdds_ops.core.templatetags.ui import action_url
from stations.actions.commencement import commence_operation
from stations.actions.deliveries import email_notice, record_delivery
from stations.actions.notices import issue_notices
from stations.actions.operation import resume_site, suspend_site
from stations.actions.replies import accept_reply
from stations.actions.studies import study_site
from stations.models.notices import Delivery
from stations.models.receivers import DbsReceiver
from stations.models.replies import DbsReply, NgsoReply
from tests.factories.mail import letter, receive, report, send_all
from tests.factories.trust import findings
from tests.factories.walk import DAY_90, NOTICE_DAY, refusal, site_deadlines

LIST = ("dishes.csv", b"id,latitude,longitude\nN1,35.95,-83.92\n")


def emailed(walk, operator):
    operator.email = "notices@example.com"
    operator.save()
    walk.notify(*(each for each in walk.operators if each != operator))
    (notice,) = issue_notices(walk.site, operators=[operator], send_by_email=True)
    return notice, send_all()


def bounces():
    return [(each.urgent, each.title) for each in findings("bounced_notice")]


def test_a_bounce_stops_the_clocks_and_reopens_the_duty_and_a_delay_changes_nothing(walk, admin_user):
    type(walk.site).objects.update(planned_start_on=date(2026, 7, 1))
    notice, sent = emailed(walk, walk.dbs)
    walk.build()
    receive(report(sent, "delayed"))
    assert (notice.deliveries.get().counts, bounces()) == (True, [])
    receive(report(sent))
    assert ("dbs_notice_due", date(2026, 4, 2), False) in site_deadlines(walk.site, NOTICE_DAY)
    assert bounces() == [
        (False, "The notice to Alpha Dish bounced on 2026-03-02, so it has not been given. Deliver it again")
    ]
    assert Mail.objects.get(subject__startswith="A notice bounced").to == [admin_user.email]
    assert notice.deliveries.get().bounce.read_bytes() == report(sent)
    walk.go_to(DAY_90)
    assert any("Alpha Dish has not been sent" in reason for reason in refusal(commence_operation, walk.site))
    email_notice(notice)
    send_all()
    assert (bounces(), Delivery.objects.last().sent_on) == ([], DAY_90)


@pytest.mark.one_database
def test_on_the_air_a_bounce_is_urgent_until_90_days_after_the_operator_has_the_notice(walk):
    notice, sent = emailed(walk, walk.dbs)
    walk.build()
    walk.go_to(DAY_90)
    commence_operation(walk.site)
    receive(report(sent))
    assert [urgent for urgent, _ in bounces()] == [True]
    suspend_site(walk.site, reason="No notice")
    study_site(walk.site)
    assert "bounced on 2026-05-31" in refusal(resume_site, walk.site)[0]
    record_delivery(notice, method="courier", sent_on=DAY_90, reference="1Z999")
    walk.go_to(date(2026, 8, 28))
    assert bounces()[0][1].endswith("run until 2026-08-29")
    walk.go_to(date(2026, 8, 29))
    assert bounces() == []


@pytest.mark.one_database
def test_an_emailed_reply_waits_for_staff_who_say_what_it_says(walk, admin_client):
    _, sent = emailed(walk, walk.dbs)
    receive(letter("Away", answering=sent, Auto_Submitted="auto-replied"))
    assert (DbsReply.objects.count(), IncomingMail.objects.get().state) == (0, "waiting")
    quoted = "\n".join(f"> {line}" for line in sent.body.splitlines())
    for _ in range(2):
        receive(letter(f"Our list.\n{quoted}", answering=sent, files=[LIST]))
    reply = DbsReply.objects.get()
    assert (reply.state, reply.message) == ("waiting", "Our list.\n\nAttached to the email: dishes.csv")
    assert "required" in admin_client.post(action_url(reply, "accept")).text
    assert not DbsReceiver.objects.exists()
    admin_client.post(action_url(reply, "accept"), {"position": "agrees"})
    assert (reply.lock().position, DbsReceiver.objects.get().operator) == ("agrees", walk.dbs)


@pytest.mark.one_database
def test_an_ngso_operators_words_leave_the_inbox_and_count_as_an_objection_until_read(walk):
    _, sent = emailed(walk, walk.ngso)
    receive(letter("SUBSCRIBER at 1 Elm St", answering=sent, files=[("terms.csv", b"a,b")]))
    assert "SUBSCRIBER" not in repr(IncomingMail.objects.values().get())
    accept_reply(reply := NgsoReply.objects.get(), not_a_list=True)
    assert reply.objection_open
