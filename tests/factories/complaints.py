from datetime import date
from io import BytesIO

import factory
from PIL import Image

from complaints.actions.triage import triage_complaint
from complaints.models.complaints import Complaint


class ComplaintFactory(factory.django.DjangoModelFactory):
    """A phone complaint from 555 m south of SiteFactory's site, in the year of `operating_site`. Not yet triaged."""

    class Meta:
        model = Complaint

    received_on = date(2024, 9, 2)
    name = "Pat Example"
    phone = factory.Sequence(lambda n: f"865-555-01{n % 100:02}")
    address = factory.Sequence(lambda n: f"{n + 1} Example Road, Knoxville")
    zip_code = "37902"
    latitude, longitude = 35.955, -83.92
    installed_on = date(2020, 5, 1)


def triaged_complaint(**fields):
    triage_complaint(complaint := ComplaintFactory(**fields))
    return complaint


def form_answers(**changes):
    """What a customer near SiteFactory's site posts."""
    return {
        "symptom": "no_signal",
        "installed_year": "2020",
        "address": "12 Example Road",
        "city": "Knoxville",
        "zip_code": "37902",
        "name": "Pat Example",
        "email": "pat@example.com",
        "submission": "first",
        **changes,
    }


def photo_bytes(color="red"):
    exif = Image.Exif()
    exif[0x010F] = "SECRET"
    Image.new("RGB", (64, 48), color).save(file := BytesIO(), "JPEG", exif=exif)
    return file.getvalue()
