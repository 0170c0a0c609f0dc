"""Two small kinds of the tests' own, so that the registry is tested apart from any app's rules."""

import pytest
from django import forms
from django.contrib.auth.models import Permission

from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from licenses.models.staff import LicenseeLimit
from mvdds_ops.core.records import kinds
from mvdds_ops.core.records.kinds import Kind, OptionsForm
from mvdds_ops.core.tables.columns import Date, Money, Text

COLUMNS = [
    Text("call_sign", required=True, upper=True),
    Text("licensee"),
    Date("granted_on", required=True),
    Text("market_name"),
    Text("time_zone"),
    Money("gross_bid_usd"),
]


class Options(OptionsForm):
    holder = forms.ModelChoiceField(Licensee.objects.all(), required=False)


def load(batch):
    for row in batch.table:
        with batch.checking(row):
            licensee = batch.options["holder"] or batch.find(Licensee, "licensee", name__iexact=row["licensee"])
            values = row.pick("granted_on", "market_name", "time_zone", "gross_bid_usd")
            batch.upsert(License, row.pick("call_sign"), {"licensee": licensee, "market_code": "MVD061", **values})


def load_in_bulk(batch):
    table = batch.table
    licensees = batch.find_each(Licensee, "licensee", "name__iexact")
    batch.bulk_upsert(
        License.objects.all(),
        key={"call_sign": table.values("call_sign"), "licensee_id": [licensee.pk for licensee in licensees]},
        values={name: table.values(name) for name in ("granted_on", "market_name", "gross_bid_usd")},
        on_create={"market_code": "MVD061", "expires_on": "2040-01-01", "tracked_from": "2024-01-01"},
    )


def dump(rows, user):
    for line in rows.values("call_sign", "granted_on", "market_name", "time_zone", "gross_bid_usd", "licensee__name"):
        yield line | {"licensee": line["licensee__name"], "remark": "exported"}


@pytest.fixture(autouse=True)
def trial_kinds(db, own_registry):
    for name, function in [("trial", load), ("trial_bulk", load_in_bulk)]:
        kind = Kind(
            name=name,
            label=name.title(),
            model=License,
            columns=COLUMNS,
            load=function,
            dump=dump,
            export_only=["remark"],
            form=Options,
            next_url=lambda options: options["holder"] and options["holder"].get_absolute_url(),
        )
        kinds.register(kind)


@pytest.fixture
def acme():
    return Licensee.objects.create(name="Acme")


@pytest.fixture
def staff(django_user_model):
    def make(*verbs, limit=None):
        user = django_user_model.objects.create_user(f"user{django_user_model.objects.count()}", is_staff=True)
        user.user_permissions.set(Permission.objects.filter(codename__in=[f"{verb}_license" for verb in verbs]))
        if limit:
            LicenseeLimit.objects.create(user=user).licensees.add(limit)
        return user

    return make
