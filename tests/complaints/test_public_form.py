from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test import Client
from django.utils import timezone

from complaints.actions.casework import release_complaint
from complaints.actions.correspondence import add_note, message_customer
from complaints.models.complaints import Complaint
from complaints.tasks.triage import sweep_untriaged
from mvdds_ops.core import tasks
from mvdds_ops.core.models.jobs import Job
from tests.factories.complaints import form_answers, photo_bytes, triaged_complaint
from tests.factories.stations import DbsReceiverFactory

pytestmark = pytest.mark.django_db
URL = "/complaints/new/"


def photo(content=None):
    return SimpleUploadedFile("dish.jpg", content or photo_bytes())


def test_a_complaint_gets_a_reference_a_link_and_an_acknowledgment_without_the_senders_text(
    client, complaint_site, with_jobs, mailoutbox
):
    before = timezone.now()
    with with_jobs():
        response = client.post(URL, form_answers(name="BUY PILLS", description="BUY PILLS", address="BUY PILLS"))
    complaint = Complaint.objects.get()
    assert before <= complaint.received_at <= timezone.now()
    assert (complaint.license, complaint.location_source) == (complaint_site.license, "zip")
    assert (complaint.installed_on, complaint.installed_precision) == (date(2020, 1, 1), "year")
    assert complaint.reference in client.get(response.url).text
    (mail,) = mailoutbox
    assert complaint.reference in mail.subject and response.url in mail.body
    assert "PILLS" not in mail.subject + mail.body


def test_a_complaint_is_stored_while_the_broker_is_down_and_triaged_later(
    client, complaint_site, with_jobs, monkeypatch
):
    def down(*args, **kwargs):
        raise ConnectionError

    with monkeypatch.context() as patch, with_jobs():
        patch.setattr(tasks.run_job, "apply_async", down)
        assert client.post(URL, form_answers()).status_code == 302
    assert Complaint.objects.get().triaged_at is None
    Job.objects.update(status=Job.Status.FAILED)
    with with_jobs():
        sweep_untriaged()
    assert Complaint.objects.get().license == complaint_site.license


def test_a_complaint_is_stored_while_file_storage_is_down(client, monkeypatch):
    def down(*args, **kwargs):
        raise OSError

    monkeypatch.setattr(default_storage, "save", down)
    assert "could not keep your photos" in client.post(URL, form_answers(photos=photo()), follow=True).text


def test_a_database_that_stays_locked_gives_the_form_back(client, monkeypatch):
    def locked(*args, **kwargs):
        raise OperationalError("database is locked")

    monkeypatch.setattr(Complaint, "save", locked)
    response = client.post(URL, form_answers())
    assert (response.status_code, "was not sent" in response.text, "12 Example Road" in response.text) == (
        503,
        True,
        True,
    )


def test_a_held_complaint_is_triaged_by_the_sweep_and_gets_no_mail(client, complaint_site, with_jobs, mailoutbox):
    client.post(URL, form_answers(website="x"))
    assert not Job.objects.exists()
    with with_jobs():
        sweep_untriaged()
    assert (Complaint.objects.get().license, mailoutbox) == (complaint_site.license, [])


def test_a_double_submit_makes_one_complaint_and_changed_answers_make_another(client):
    first, second = (client.post(URL, form_answers(photos=photo())) for _ in range(2))
    assert (first.url, Complaint.objects.get().photos.count()) == (second.url, 1)
    assert client.post(URL, form_answers(address="14 Example Road")).url != first.url
    assert client.post(URL, form_answers(submission="someone else")).url != first.url


@pytest.mark.django_db(transaction=True)
def test_simultaneous_submits_make_one_complaint():
    def submit(_):
        try:
            return Client().post(URL, form_answers()).url
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(submit, range(4))) == {Complaint.objects.get().customer_path}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"zip_code": "379"}, "5-digit ZIP"),
        ({"email": ""}, "phone number or an email"),
        ({"began_on": "2999-01-01"}, "in the future"),
        ({"name": "Pat\0"}, "Null characters"),
        ({"photos": lambda: photo(b"MZ")}, "not a photo"),
        ({"photos": lambda: [photo() for _ in range(5)]}, "at most 4 photos"),
        ({"photos": lambda: photo(bytes(15 * 2**20 + 1))}, "each under 15 MB"),
    ],
)
def test_an_error_is_named_and_keeps_what_was_typed(client, changes, message):
    changes = {name: value() if callable(value) else value for name, value in changes.items()}
    html = client.post(URL, {**changes, **form_answers(description="Since <Tuesday>", **changes)}).text
    assert message in html and "Since &lt;Tuesday&gt;" in html and 'value="12 Example Road"' in html
    assert not Complaint.objects.exists()


def test_a_post_with_no_forgery_token_is_refused_and_keeps_what_was_typed():
    client = Client(enforce_csrf_checks=True)
    response = client.post(URL, form_answers())
    assert (response.status_code, "12 Example Road" in response.text, Complaint.objects.count()) == (403, True, 0)
    assert client.post(URL, form_answers(csrfmiddlewaretoken=response.cookies["csrftoken"].value)).status_code == 302


@pytest.mark.parametrize("pin", [("nan", "1"), ("0", "0"), ("35.9", ""), ("95", "-84"), ("x", "y"), ("inf", "-84")])
def test_a_bad_pin_does_not_block_the_complaint(client, pin):
    client.post(URL, form_answers(latitude=pin[0], longitude=pin[1]))
    assert Complaint.objects.get().latitude is None


def test_the_honeypot_holds_a_complaint_silently_until_a_person_releases_it(client, with_jobs, mailoutbox):
    with with_jobs():
        html = client.post(URL, form_answers(website="x"), follow=True).text
    complaint = Complaint.objects.get()
    received_at = complaint.received_at
    assert (complaint.status, mailoutbox, "We received your report" in html) == ("held", [], True)
    with with_jobs():
        release_complaint(complaint)
    assert (complaint.lock().status, complaint.received_at, len(mailoutbox)) == ("open", received_at, 1)


def test_a_sender_over_the_limit_is_held_and_only_a_flood_is_refused(client, settings):
    settings.MVDDS_PROXY_COUNT, settings.MVDDS_COMPLAINT_HOLD_PER_HOUR, settings.MVDDS_COMPLAINT_REFUSE_PER_HOUR = (
        1,
        2,
        3,
    )

    def send(n, sender="198.51.100.1"):
        answers = form_answers(email=f"{n}@example.com")
        return client.post(URL, answers, headers={"X-Forwarded-For": f"203.0.113.{n}, {sender}"})

    responses = [send(n) for n in range(4)]
    assert [each.status_code for each in responses] == [302, 302, 302, 429]
    assert "3@example.com" in responses[3].text
    send(4, "198.51.100.2")
    Complaint.objects.update(received_at=timezone.now() - timedelta(minutes=61))
    send(5)
    assert list(Complaint.objects.order_by("pk").values_list("status", flat=True)) == [
        "open",
        "open",
        "held",
        "open",
        "open",
    ]


def test_one_inbox_cannot_be_flooded_from_many_addresses(client, with_jobs, mailoutbox):
    with with_jobs():
        for n in range(5):
            client.post(URL, form_answers(submission=n), REMOTE_ADDR=f"198.51.100.{n}")
    assert (Complaint.objects.count(), len(mailoutbox)) == (5, 3)


def test_a_photo_is_stripped_and_served_only_by_its_own_link_or_to_staff(client, admin_client):
    client.post(URL, form_answers(photos=photo()))
    complaint = Complaint.objects.get()
    stored = complaint.photos.get()
    other = client.post(URL, form_answers(submission="other")).url
    served = client.get(f"{complaint.customer_path}photos/{stored.pk}/").getvalue()
    assert served.startswith(b"\xff\xd8") and b"SECRET" not in served
    assert client.get(f"{other}photos/{stored.pk}/").status_code == 404
    assert (client.get(stored.image.url).status_code, admin_client.get(stored.image.url).getvalue()) == (302, served)


def test_the_customers_page_shows_messages_and_nothing_internal(client, complaint_site):
    DbsReceiverFactory(identifier="DISH-77", address="12 Example Road", latitude=35.955, longitude=-83.92)
    neighbor = triaged_complaint(name="Neighbor Nell", address="12 Example Road")
    complaint = triaged_complaint(address="12 Example Road")
    add_note(complaint, text="INTERNAL")
    message_customer(complaint, text="We come <b>Friday</b>")
    response = client.get(complaint.customer_path)
    assert complaint.receiver and "We come &lt;b&gt;Friday" in response.text and "no-store" in response["Cache-Control"]
    assert not [word for word in ("INTERNAL", "DISH-77", "Nell", neighbor.reference) if word in response.text]


def test_a_wrong_link_or_a_reference_opens_nothing(client, complaint):
    for guess in (complaint.token[:-1], complaint.reference, complaint.pk):
        assert client.get(f"/complaints/case/{guess}/").status_code == 404


def test_a_customers_message_is_stored_once_and_flags_the_case(client, complaint):
    for _ in range(2):
        client.post(complaint.customer_path, {"text": "Still out", "photos": photo()})
    assert (complaint.messages.get().text, complaint.photos.count(), complaint.lock().customer_waiting) == (
        "Still out",
        1,
        True,
    )


def test_too_many_messages_are_refused_with_the_text_kept(client, complaint):
    responses = [client.post(complaint.customer_path, {"text": f"Message {n}"}) for n in range(21)]
    assert (responses[19].status_code, responses[20].status_code, "Message 20" in responses[20].text) == (
        302,
        429,
        True,
    )


def test_the_form_names_the_company(client, settings):
    settings.MVDDS_COMPLAINT_NAME = "Smith & Sons"
    assert "Smith &amp; Sons: Satellite TV help" in client.get("/complaints/new/").text
