import sys

from django.contrib import admin
from django.db import DatabaseError

from mvdds_ops.core.accounts.roles import sync_roles
from mvdds_ops.core.web.text_index import text_index


def build_text_indexes() -> None:
    indexed = [each for each in admin.site._registry.values() if getattr(each, "is_long", False)]
    try:
        for index in map(text_index, indexed):
            if not index.is_built():
                index.build()
    except DatabaseError as error:
        print(f"Searching long lists will be slow, because they cannot be indexed: {error}", file=sys.stderr)


def prepare() -> None:
    sync_roles()
    build_text_indexes()
