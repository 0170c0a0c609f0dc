"""Fictional complaints: one of each class, one corrected, one to correct or cease, and one held."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.utils import timezone

from complaints.actions.casework import choose_site
from complaints.actions.closing import close_complaint
from complaints.actions.correspondence import add_note, message_customer
from complaints.actions.fieldwork import record_remedy, record_visit
from complaints.actions.intake import answer_fixed, file_complaint
from complaints.actions.triage import triage_complaint
from complaints.models.choices import Outcome, Symptom
from complaints.models.complaints import Complaint
from complaints.models.fieldwork import Remedy, Visit
from complaints.queries.providers import provider_names
from mvdds_ops.core.background.inbox import arrival_of, receive_mail
from mvdds_ops.core.mime.message import read_email
from mvdds_ops.core.models.base import unsealed_evidence
from stations.models.sites import Site

TECHNICIAN = "Field crew (fictional)"
LETTER = """From: "Sam Example (fictional)" <sam@example.com>
Subject: My satellite picture freezes

It began last week. I live at 240 Example Lane, Caryville, 37714.
"""


def _file(
    number: int, name: str, site: Site, days_ago: int, installed_on: date | None, description: str, **more: Any
) -> Complaint:
    complaint = file_complaint(
        received_at=timezone.now() - timedelta(days=days_ago),
        name=f"{name} Example (fictional)",
        email=f"{name.lower()}@example.com",
        phone=f"423-555-01{number:02}",
        address=f"{100 + 7 * number} Example Lane, Caryville",
        zip_code="37714",
        latitude=round(site.latitude - 0.0012 * number, 5),
        longitude=round(site.longitude + 0.008 + 0.002 * (number % 3), 5),
        pin_accuracy_m=12,
        provider=provider_names()[0],
        installed_on=installed_on,
        symptom=Symptom.BREAKS_UP,
        description=description,
        **more,
    )
    triage_complaint(complaint)
    return complaint


def add_complaints() -> None:
    new, old = (Site.objects.real().get(name=name) for name in ("Caryville Ridge", "Jacksboro Water Tower"))

    def ago(days: int) -> date:
        return new.today() - timedelta(days=days)

    fixed = _file(1, "Robin", new, 40, ago(2500), "The picture breaks into blocks every evening.")
    record_visit(
        fixed,
        site=new,
        done_on=ago(38),
        technician=TECHNICIAN,
        measured_epfd_dbw_m2_4khz=-166.9,
        on_off_test=Visit.OnOff.CLEARS,
    )
    record_remedy(
        fixed,
        site=new,
        kind=Remedy.Kind.SHIELD,
        done_on=ago(37),
        cost_usd=Decimal("145.00"),
        measured_epfd_dbw_m2_4khz=-174.2,
    )
    close_complaint(fixed, outcome=Outcome.CORRECTED, message="We fitted a small shield to the side of your dish.")
    add_note(fixed, text="Called the customer about the shield.", reached_customer=True)
    Complaint.objects.filter(pk=fixed.pk).update(resolved_on=ago(37))
    answer_fixed(fixed, fixed=True)
    then = timezone.now() - timedelta(days=37)
    Complaint.objects.filter(pk=fixed.pk).update(confirmed_at=then)
    for entries in (fixed.messages, fixed.notes):
        with unsealed_evidence():
            entries.update(created_at=then)

    shown = _file(2, "Casey", new, 6, ago(2200), "We lose the picture in light rain now.")
    record_visit(
        shown,
        site=new,
        done_on=ago(2),
        technician=TECHNICIAN,
        measured_epfd_dbw_m2_4khz=-167.1,
        notes="The dish has a clear view of the mast.",
    )
    message_customer(
        shown, text="Our signal is too strong at your dish. We will come back to move it, at no cost to you."
    )

    _file(3, "Alex", new, 1, None, "La imagen se congela desde la semana pasada.", language="es")
    late = _file(4, "Jordan", new, 4, ago(30), "The new dish has never worked well.")
    choose_site(late, site=new)
    add_note(
        late, text="Called the customer, and asked the provider for its installation record.", reached_customer=True
    )
    past = _file(5, "Morgan", old, 2, ago(2600), "Two channels are missing.")
    choose_site(past, site=old)
    _file(6, "Promo", new, 0, None, "Improve your search ranking today.", honeypot=True)
    receive_mail(arrival_of(read_email(LETTER.encode(), "The demo's message")))
