import hashlib
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from licenses.models.licenses import License
from mvdds_ops.core.models.imports import RecordImport
from mvdds_ops.core.records.actions import export_csv
from mvdds_ops.errors import InputError, Refused
from tests.factories.licenses import LicenseFactory
from tests.factories.tables import import_text

HEADER = "call_sign,licensee,granted_on,market_name,gross_bid_usd\n"
FILE = HEADER + 'wq1,ACME,3/4/2024,=Knox,"$1,000.10"\nWQ2,Acme,2024-05-06,Nguyễn,\n'

pytestmark = pytest.mark.usefixtures("acme")
both_routes = pytest.mark.parametrize("kind", ["trial", "trial_bulk"])


def counts(outcome):
    return outcome.created, outcome.updated, outcome.unchanged


def stored():
    return list(License.objects.values_list("call_sign", "granted_on", "market_name", "gross_bid_usd"))


@both_routes
def test_rows_are_created_then_left_alone_then_updated(kind):
    assert counts(import_text(kind, FILE)) == (2, 0, 0)
    assert stored() == [
        ("WQ1", date(2024, 3, 4), "=Knox", Decimal("1000.10")),
        ("WQ2", date(2024, 5, 6), "Nguyễn", None),
    ]
    assert counts(import_text(kind, FILE)) == (0, 0, 2)
    assert counts(import_text(kind, FILE.replace("2024-05-06", "2024-05-07"))) == (0, 1, 1)
    assert stored()[1][1] == date(2024, 5, 7)
    assert RecordImport.objects.count() == 2


@both_routes
def test_a_dry_run_counts_and_stores_nothing(kind):
    assert counts(import_text(kind, FILE, dry_run=True)) == (2, 0, 0)
    assert (stored(), RecordImport.objects.count(), License.history.count()) == ([], 0, 0)


@both_routes
def test_one_bad_row_stops_all(kind):
    with pytest.raises(InputError) as raised:
        import_text(kind, FILE + "WQ3,Nobody,2024-01-01,,\n")
    assert (
        str(raised.value)
        == f'{kind}.csv, row 4, column licensee: There is no licensee "Nobody". Add or import it first.'
    )
    assert stored() == []


@both_routes
def test_a_repeated_row_counts_once_and_a_contradicting_one_is_refused(kind):
    with pytest.raises(InputError, match="row 4, column market_name: Row 3 is .* gives a different value"):
        import_text(kind, FILE + "WQ2,Acme,2024-05-06,Other,\n")
    assert counts(import_text(kind, FILE + "WQ2,Acme,2024-05-06,Nguyễn,\n")) == (2, 0, 0)


@both_routes
def test_an_export_imports_again_unchanged(kind):
    import_text(kind, FILE)
    exported = export_csv(kind)
    assert exported.splitlines()[1] == "WQ1,Acme,2024-03-04,'=Knox,America/New_York,1000.10,exported"
    again = import_text(kind, exported)
    assert (counts(again), again.notes) == ((0, 0, 2), [])


def test_the_models_own_validation_names_each_row_under_the_files_heading():
    with pytest.raises(InputError) as raised:
        import_text("trial", "Call Sign,licensee,granted_on,Time Zone\nW!,Acme,2024-01-01,\nWQ2,Acme,2024-01-01,Mars\n")
    places = [line.partition(":")[0] for line in str(raised.value).splitlines()]
    assert places == ["trial.csv, row 2, column Call Sign", "trial.csv, row 3, column Time Zone"]


def test_an_absent_column_keeps_the_stored_value_and_an_empty_cell_clears_it():
    import_text("trial", FILE)
    outcome = import_text("trial", "call_sign,licensee,granted_on,gross_bid_usd\nWQ1,Acme,2024-03-04,\n")
    assert stored()[0][2:] == ("=Knox", None)
    assert outcome.changes == ['WQ1 (=Knox): gross bid ($) from "1000.10" to empty']


def test_the_import_and_each_change_are_kept_with_who_and_the_file(staff):
    user = staff("add", "change")
    import_text("trial", FILE, user=user, name="march.csv")
    kept, change = RecordImport.objects.get(), License.history.first()
    assert (kept.created_by, kept.file_name, kept.file.read_bytes()) == (user, "march.csv", FILE.encode())
    assert kept.file.sha256 == hashlib.sha256(FILE.encode()).hexdigest()
    assert (change.history_user, change.history_change_reason) == (user, "Imported from march.csv")


def test_importing_and_exporting_need_the_models_permissions(staff):
    with pytest.raises(Refused):
        import_text("trial", FILE, user=staff("view", "add"))
    with pytest.raises(Refused):
        export_csv("trial", user=staff("add"))


def test_a_limited_user_cannot_reach_another_licensees_records(staff, acme):
    theirs = LicenseFactory(call_sign="WQ9")
    user = staff("add", "change", limit=acme)
    with pytest.raises(InputError, match="outside the licensees that you work for"):
        import_text("trial", HEADER + "WQ9,Acme,2024-01-01,,\n", user=user)
    with pytest.raises(InputError, match="There is no licensee"):
        import_text("trial", HEADER + f"WQ8,{theirs.licensee.name},2024-01-01,,\n", user=user)
    with pytest.raises(InputError, match="Option holder"):
        import_text("trial", FILE, user=user, holder=theirs.licensee)
    assert "WQ9" not in export_csv("trial", user=user)


def test_the_commands_print_counts_and_csv(tmp_path, capsys, acme):
    (path := tmp_path / "a.csv").write_text("call_sign,granted_on,color\nWQ1,2024-03-04,red\n")
    call_command("import_records", "trial", str(path), "--set", f"holder={acme.pk}")
    assert capsys.readouterr() == ("trial: 1 new, 0 changed, 0 unchanged.\n", "Columns that were not used: color.\n")
    call_command("export_records", "trial")
    assert capsys.readouterr().out == export_csv("trial")


def test_an_unknown_kind_or_option_lists_the_known_ones():
    with pytest.raises(InputError, match="The kinds are .*trial"):
        import_text("trials", FILE)
    with pytest.raises(InputError, match="Its options: holder"):
        import_text("trial", FILE, owner=1)
