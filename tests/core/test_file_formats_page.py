import re

from mvdds_ops.core.records.actions import MAX_IMPORT_ROWS
from mvdds_ops.core.records.kinds import all_kinds
from mvdds_ops.core.records.uploads import MAX_UPLOAD_MB
from mvdds_ops.core.tables import limits
from tests.fixtures.files import ROOT

PAGE = (ROOT / "docs" / "file-formats.md").read_text("utf-8")


def test_the_page_lists_each_kinds_columns():
    sections = re.findall(r"^### `(\w+)`$(.*?)(?=^###|\Z)", PAGE, re.MULTILINE | re.DOTALL)
    listed = {name: re.findall(r"^\| (\*\*)?`(\w+)`", text, re.MULTILINE) for name, text in sections}
    declared = {kind.name: [("**" * column.required, column.name) for column in kind.columns] for kind in all_kinds()}
    assert listed == declared, "Run python scripts/document_kinds.py"


def test_the_page_states_the_limits_in_force():
    stated = re.findall(r"[0-9][0-9,]*", PAGE.partition("## Limits")[2].partition("\n## ")[0])
    in_force = [value for name, value in vars(limits).items() if name.startswith("MAX_") and name != "MAX_COLUMNS"]
    assert {f"{value:,}" for value in [*in_force, MAX_IMPORT_ROWS, MAX_UPLOAD_MB]} <= set(stated)
