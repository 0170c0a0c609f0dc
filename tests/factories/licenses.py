from datetime import date

import factory

from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.orders import FccOrder


class LicenseeFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = Licensee

    name = factory.Sequence(lambda n: f"Example Wireless {n}")
    frn = factory.Sequence(lambda n: f"{n + 1:010}")
    address = "1 Example Road\nKnoxville, TN 37902"
    email = "office@example.com"


class LicenseFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = License
        skip_postgeneration_save = True

    call_sign = factory.Sequence(lambda n: f"WQZZ{n:03}")
    licensee = factory.SubFactory(LicenseeFactory)
    market_code = "MVD061"
    market_name = "Example Valley"
    granted_on = date(2024, 1, 15)

    @factory.post_generation
    def counties(self, create, codes):
        pass


class FccOrderFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = FccOrder

    license = factory.SubFactory(LicenseFactory)
    number = factory.Sequence(lambda n: f"DA 24-{n + 1}")
    released_on = date(2024, 2, 1)
    subject = "eirp"
    value = factory.LazyAttribute(lambda order: 20 if order.subject == "eirp" else None)
    document = factory.django.FileField(filename="order.pdf", data=b"%PDF-1.4 order")
