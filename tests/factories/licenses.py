from datetime import date

import factory

from licenses.actions.counties import load_counties
from licenses.models.counties import County, CountyHolding
from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.orders import FccOrder


def counties(*codes):
    """The test database holds only the counties that are asked for."""
    load_counties(codes)
    return list(County.objects.filter(fips__in=codes))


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
        for county in counties(*(["47093"] if codes is None else codes)):
            CountyHolding.objects.create(license=self, county=county)


class FccOrderFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = FccOrder

    license = factory.SubFactory(LicenseFactory)
    number = factory.Sequence(lambda n: f"DA 24-{n + 1}")
    released_on = date(2024, 2, 1)
    subject = "eirp"
    value = factory.LazyAttribute(lambda order: 20 if order.subject == "eirp" else None)
    document = factory.django.FileField(filename="order.pdf", data=b"%PDF-1.4 order")
