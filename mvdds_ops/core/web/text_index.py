"""Indexes of every three letters in a row, which find part of a name or address in a long list.

An index only narrows the rows that the search then reads, so the matches are the same without it. It is derived from
its table, and so is built at start-up and is in no migration or backup.
"""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from django.db import connection, transaction
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

# With more candidates than this, reading the table in order fills a page sooner.
MOST_CANDIDATES = 20_000
MOST_TRIGRAMS = 30
# The admin splits a search at spaces and strips its quotes and backslashes. Any other three letters are in each match.
TRIGRAMS = re.compile(r"""(?=([^\s"'\\\0]{3}))""")


@dataclass(frozen=True)
class TextIndex(ABC):
    table: str
    columns: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"search_{self.table}"

    @abstractmethod
    def is_built(self) -> bool: ...

    @abstractmethod
    def statements(self) -> list[str]: ...

    @transaction.atomic
    def build(self) -> None:
        with connection.cursor() as cursor:
            for statement in self.statements():
                cursor.execute(statement)

    def narrow(self, rows: QuerySet, text: str) -> QuerySet:
        return rows


class PostgresIndex(TextIndex):
    """The planner chooses this one by itself, since it is on the expression that `icontains` compares."""

    def is_built(self) -> bool:
        with connection.cursor() as cursor:
            cursor.execute("SELECT obj_description(to_regclass(%s), 'pg_class')", [self.name])
            return cursor.fetchone()[0] == " ".join(self.columns)

    def statements(self) -> list[str]:
        parts = ", ".join(f'upper("{column}"::text) gin_trgm_ops' for column in self.columns)
        return [
            "CREATE EXTENSION IF NOT EXISTS pg_trgm",
            f"DROP INDEX IF EXISTS {self.name}",
            f"CREATE INDEX {self.name} ON {self.table} USING gin ({parts})",
            f"COMMENT ON INDEX {self.name} IS '{' '.join(self.columns)}'",
            f"ANALYZE {self.table}",
        ]


class SqliteIndex(TextIndex):
    """An FTS5 table that triggers keep current. A migration that remakes the table drops them."""

    def _listed(self, prefix: str = "") -> str:
        return ", ".join(f'{prefix}"{column}"' for column in self.columns)

    def _definitions(self) -> dict[str, str]:
        name, columns, old, new = self.name, self._listed(), self._listed("old."), self._listed("new.")
        add = f"INSERT INTO {name} (rowid, {columns}) VALUES (new.id, {new});"
        remove = f"INSERT INTO {name} ({name}, rowid, {columns}) VALUES ('delete', old.id, {old});"
        triggers = {
            f"{name}_add": f"AFTER INSERT ON {self.table} BEGIN {add} END",
            f"{name}_remove": f"AFTER DELETE ON {self.table} BEGIN {remove} END",
            f"{name}_change": f"AFTER UPDATE ON {self.table} WHEN ({old}) IS NOT ({new}) BEGIN {remove} {add} END",
        }
        options = "content='', columnsize=0, detail=none, tokenize=trigram"
        return {
            name: f"CREATE VIRTUAL TABLE {name} USING fts5({columns}, {options})",
            **{trigger: f"CREATE TRIGGER {trigger} {body}" for trigger, body in triggers.items()},
        }

    def is_built(self) -> bool:
        wanted = self._definitions()
        with connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE name IN (%s, %s, %s, %s)", list(wanted))
            return dict(cursor.fetchall()) == wanted

    def statements(self) -> list[str]:
        wanted = self._definitions()
        return [
            *(f"DROP {'TABLE' if name == self.name else 'TRIGGER'} IF EXISTS {name}" for name in wanted),
            *wanted.values(),
            f"INSERT INTO {self.name} (rowid, {self._listed()}) SELECT id, {self._listed()} FROM {self.table}",
        ]

    def _ids(self, trigrams: list[str], most: int) -> str | None:
        """The rows that hold all of these, as a JSON list. None if they are more than `most`."""
        matches = f"SELECT rowid AS id FROM {self.name} WHERE {self.name} MATCH %s LIMIT {most + 1}"
        query = " ".join(f'"{letters}"' for letters in trigrams)
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT count(*), json_group_array(id) FROM ({matches})", [query])
            count, ids = cursor.fetchone()
        return ids if count <= most else None

    def narrow(self, rows: QuerySet, text: str) -> QuerySet:
        trigrams = list(dict.fromkeys(TRIGRAMS.findall(text)))[:MOST_TRIGRAMS]
        if not trigrams or not self.is_built():
            return rows
        # A word like "Road" rules out few rows, and is the slowest to look up.
        rare = [letters for letters in trigrams if self._ids([letters], MOST_CANDIDATES // 4)]
        ids = self._ids(rare or trigrams, MOST_CANDIDATES)
        return rows if ids is None else rows.filter(pk__in=RawSQL("SELECT value FROM json_each(%s)", [ids]))


def text_index(model_admin: Any) -> TextIndex:
    """For an admin whose `search_fields` are all text columns of its own table."""
    columns = tuple(model_admin.opts.get_field(name.lstrip("^=")).column for name in model_admin.search_fields)
    return (PostgresIndex if connection.vendor == "postgresql" else SqliteIndex)(model_admin.opts.db_table, columns)
