import pytest

from mvdds_ops.core.records.actions import import_file
from mvdds_ops.core.tables.columns import Date, Latitude, Longitude, Number, Text
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.errors import InputError


def import_text(kind, text, *, user=None, dry_run=False, name=None, **options):
    return import_file(kind, text.encode(), name=name or f"{kind}.csv", user=user, dry_run=dry_run, options=options)


DISH_COLUMNS = [
    Latitude(required=True),
    Longitude(required=True),
    Text("id", max_length=20),
    Text("address"),
    Date("installed_on", aliases=("install_date",)),
    Number("height_agl_m", minimum=0, maximum=500),
]


def read_dishes(content, columns=DISH_COLUMNS, **options):
    return read_table(content.encode() if isinstance(content, str) else content, columns, name="dishes", **options)


def rows_of(table):
    """The columns that the file has, in the order in which they are declared."""
    names = [name for name in table._values if table.has(name)]
    return [tuple(row[name] for name in names) for row in table]


def refusal(content, columns=DISH_COLUMNS, **options):
    with pytest.raises(InputError) as raised:
        read_dishes(content, columns, **options)
    return str(raised.value)
