import pytest
from django.contrib import admin
from django.db import connection, transaction
from hypothesis import example, given
from hypothesis import strategies as st

from complaints.models.complaints import Complaint
from mvdds_ops.core.first_start import build_text_indexes
from mvdds_ops.core.records.actions import import_file
from mvdds_ops.core.web.text_index import text_index
from reports.models.service import Subscription
from stations.models.receivers import DbsReceiver, NgsoReceiver
from tests.factories.stations import DbsReceiverFactory

pytestmark = pytest.mark.django_db
on_sqlite = pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL keeps its own indexes current")
WORDS = st.text("abAB1 éÉİß'\"\\%_*-:^(#中😀\t", max_size=12)


def searched(text, model=DbsReceiver):
    return admin.site.get_model_admin(model).get_search_results(None, model.objects.all(), text)[0]


def found(text):
    return sorted(searched(text).values_list("identifier", flat=True))


def load(*rows):
    lines = ["id,address,latitude,longitude", *(f"{row},36,-84" for row in rows)]
    import_file("dbs_receivers", "\n".join(lines).encode(), name="dishes.csv")


@pytest.mark.parametrize("model", [DbsReceiver, NgsoReceiver, Complaint, Subscription])
def test_the_database_reads_a_long_list_through_its_index(model):
    if connection.vendor == "postgresql":
        # The table is empty, so the planner would otherwise just read it.
        connection.cursor().execute("SET LOCAL enable_seqscan = off")
    way = f"search_{model._meta.db_table}" if connection.vendor == "postgresql" else "USING INTEGER PRIMARY KEY"
    assert way in searched("Nowhere", model).order_by().explain()


def test_it_follows_imports_edits_and_deletions():
    load("D1,12 Elm Street", "D2,7 Oak Lane", "D3,9 Helm Road")
    assert (found("ELM"), found("12 elm"), found('"elm st"'), found("elm lane")) == (["D1", "D3"], ["D1"], ["D1"], [])
    load("D1,12 Ash Street", "D2,7 Oak Lane")
    dish = DbsReceiver.objects.get(identifier="D2")
    dish.address = "7 Elm Lane"
    dish.save()
    DbsReceiver.objects.get(identifier="D3").delete()
    assert (found("elm"), found("ash"), found("oak")) == (["D2"], ["D1"], [])


def test_an_import_of_several_statements_is_stored_and_indexed_whole(monkeypatch):
    monkeypatch.setattr("mvdds_ops.core.records.bulk.SQLITE_MOST_VALUES", 30)
    load(*(f"D{number:02},{number} Elm Street" for number in range(23)))
    assert found("elm") == [f"D{number:02}" for number in range(23)]


@pytest.mark.parametrize("most", [1, 2, 4, 8])
def test_a_word_in_very_many_rows_finds_them_all(monkeypatch, most):
    monkeypatch.setattr("mvdds_ops.core.web.text_index.MOST_CANDIDATES", most)
    load("D1,12 Elm Street", "D2,7 Elm Lane", "D3,9 Oak Road")
    assert (found("elm"), found("elm lane"), found("elm road")) == (["D1", "D2"], ["D2"], [])


@given(before=WORDS, middle=WORDS, after=WORDS, quote=st.sampled_from(["", '"', "'"]))
@example(before="", middle="O'Neil AND NOT Sons", after="", quote="")
@example(before="", middle="".join(map(chr, range(0x4E00, 0x4F20))), after="", quote="")
def test_it_matches_what_the_stock_search_does(before, middle, after, quote):
    with transaction.atomic():
        DbsReceiverFactory(identifier="D", address=before + middle + after)
        for text in (quote + middle + quote, middle.swapcase(), after + before):
            stock = admin.ModelAdmin.get_search_results
            rows, _ = stock(admin.site.get_model_admin(DbsReceiver), None, DbsReceiver.objects.all(), text)
            assert searched(text).count() == rows.count()
        transaction.set_rollback(True)


@on_sqlite
def test_an_index_that_lost_a_trigger_is_not_used_until_it_is_built_again():
    index = text_index(admin.site.get_model_admin(DbsReceiver))
    connection.cursor().execute(f"DROP TRIGGER {index.name}_add")
    load("D1,12 Elm Street")
    assert (index.is_built(), found("elm")) == (False, ["D1"])
    build_text_indexes()
    assert (index.is_built(), found("elm")) == (True, ["D1"])


def test_a_database_that_cannot_build_it_says_so_and_keeps_working(monkeypatch, capsys):
    kind = type(text_index(admin.site.get_model_admin(DbsReceiver)))
    monkeypatch.setattr(kind, "is_built", lambda index: False)
    monkeypatch.setattr(kind, "statements", lambda index: ["SELECT no_such_extension()"])
    build_text_indexes()
    assert "no_such_extension" in capsys.readouterr().err
    load("D1,12 Elm Street")
    assert found("elm") == ["D1"]
