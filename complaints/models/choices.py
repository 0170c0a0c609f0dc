"""The fixed lists. Words that a customer sees are marked for translation."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from mvdds_ops.rules import complaints as rules


class Status(models.TextChoices):
    HELD = "held", "Held for review"
    OPEN = "open", "Open"
    CLOSED = "closed", "Closed"


class Source(models.TextChoices):
    DBS = rules.DBS, "A satellite TV (DBS) customer"
    NEIGHBOR = rules.NEIGHBOR, "A neighboring MVDDS licensee"
    NGSO = rules.NGSO, "An NGSO satellite operator"
    PUBLIC_SAFETY = rules.PUBLIC_SAFETY, "A public-safety link"
    FOREIGN = rules.FOREIGN, "A station in Canada or Mexico"


class Classification(models.TextChoices):
    MUST_RESOLVE = rules.MUST_RESOLVE, "Must resolve"
    NEEDS_REVIEW = rules.NEEDS_REVIEW, "Needs review"
    NOT_OF_RECORD = rules.NOT_OF_RECORD, "Not a customer of record"
    OUTSIDE_WINDOW = rules.OUTSIDE_WINDOW, "Outside the complaint year"


CLASSIFICATION_TONES = {rules.MUST_RESOLVE: "attention", rules.NEEDS_REVIEW: "incomplete"}


class Outcome(models.TextChoices):
    CORRECTED = "corrected", "Corrected"
    CEASED = "ceased", "The site ceased operation"
    NO_INTERFERENCE = "no_interference", "Tests showed no interference from the site"
    NO_SITE = "no_site", "No site of ours is near"
    NOT_OF_RECORD = rules.NOT_OF_RECORD, "Turned down: not a customer of record"
    OUTSIDE_WINDOW = rules.OUTSIDE_WINDOW, "Turned down: outside the complaint year"
    WITHIN_RULES = "within_rules", "The site keeps to the PFD limit and the NGSO spacing"
    DUPLICATE = "duplicate", "Duplicate of an earlier complaint"
    WITHDRAWN = "withdrawn", "Withdrawn by the customer"
    SPAM = "spam", "Spam"
    IMPORTED = "imported", "Resolved, as imported"


TURNED_DOWN = (Outcome.NOT_OF_RECORD, Outcome.OUTSIDE_WINDOW)


class Channel(models.TextChoices):
    PHONE = "phone", "Phone"
    MAIL = "mail", "Letter"
    EMAIL = "email", "Email"
    REFERRAL = "referral", "Passed on by a satellite operator or the FCC"
    WEB = "web", "Public form"
    IMPORT = "import", "Imported file"


class Symptom(models.TextChoices):
    NO_SIGNAL = "no_signal", _("No picture, or a “no signal” message")
    BREAKS_UP = "breaks_up", _("The picture freezes or breaks up")
    SOME_CHANNELS = "some_channels", _("Some channels are missing")
    RAIN = "rain", _("It goes out in rain more than it used to")
    OTHER = "other", _("Something else")


class Precision(models.TextChoices):
    DAY = "day", "The exact day"
    MONTH = "month", "Only the month"
    YEAR = "year", "Only the year"


class LocationSource(models.TextChoices):
    PIN = "pin", "Pin or phone location"
    SURVEY = "survey", "Surveyed address"
    ADDRESS = "address", "Address point"
    GEOCODER = "geocoder", "Census geocoder"
    ZIP = "zip", "Center of the ZIP code"
