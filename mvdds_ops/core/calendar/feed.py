"""Each staff member's private iCalendar feed of the dates that they may see."""

import hashlib
from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from mvdds_ops import __version__
from mvdds_ops.core.background.mail import absolute_url
from mvdds_ops.core.calendar.agenda import Deadline, Scope, open_deadlines
from mvdds_ops.core.models.reminders import Preferences
from mvdds_ops.core.tokens import new_token, token_hash

UTC_ZONE = """BEGIN:VTIMEZONE
TZID:UTC
BEGIN:STANDARD
DTSTART:19700101T000000
TZOFFSETFROM:+0000
TZOFFSETTO:+0000
END:STANDARD
END:VTIMEZONE
"""


def issue_calendar_link(user: Any) -> str:
    """A new address for the user's feed. The earlier one stops working."""
    token = new_token()
    Preferences.objects.update_or_create(user=user, defaults={"calendar_token_hash": token_hash(token)})
    return absolute_url(reverse("calendar_feed", args=[token]))


def _event(deadline: Deadline) -> Any:
    from icalendar import Event

    moved = f" It may be filed until {deadline.file_by} (§1.4)." if deadline.file_by != deadline.due_on else ""
    event = Event()
    event.add("uid", f"{hashlib.sha256(deadline.key.encode()).hexdigest()[:32]}@mvdds-ops")
    event.add("dtstamp", timezone.now())
    event.add("dtstart", deadline.due_on)
    event.add("dtend", deadline.due_on + timedelta(days=1))
    event.add("summary", f"{'OVERDUE: ' if deadline.overdue else ''}{deadline.title} ({deadline.subject})")
    event.add("description", f"{deadline.rule}.{moved}")
    event.add("url", absolute_url(deadline.url))
    event.add("transp", "TRANSPARENT")
    return event


@require_safe
@never_cache
def calendar_feed(request: HttpRequest, token: str) -> HttpResponse:
    from icalendar import Calendar, Timezone

    owner = get_object_or_404(
        Preferences, calendar_token_hash=token_hash(token), user__is_active=True, user__is_staff=True
    ).user
    calendar = Calendar()
    calendar.add("prodid", f"-//MVDDS Ops//{__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", "MVDDS deadlines")
    # A calendar must have a component (RFC 5545, 3.6), even when no date is open.
    calendar.add_component(Timezone.from_ical(UTC_ZONE))
    for deadline in open_deadlines(Scope(owner)):
        calendar.add_component(_event(deadline))
    return HttpResponse(calendar.to_ical(), content_type="text/calendar; charset=utf-8")
