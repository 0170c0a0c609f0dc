"""Write each record kind's columns into docs/file-formats.md. Run it after changing a kind."""

import os
import sys
from pathlib import Path

import django

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "file-formats.md"
MARK = "<!-- scripts/document_kinds.py writes everything below this line. -->\n"
SHOWN_BY_THE_NAME = {"text", "number", "date", "date and time", "latitude", "longitude"}


def column_line(column) -> str:
    name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
    aliases = "".join(f", `{alias}`" for alias in column.aliases)
    holds = "" if column.describe() in SHOWN_BY_THE_NAME else column.describe().removeprefix("number, ")
    meaning = f"{column.help} {holds and f'{holds[0].upper()}{holds[1:]}.'}".strip()
    return f"| {name}{aliases} | {meaning} |"


def section(kind) -> str:
    lines = [f"\n### `{kind.name}`\n", f"{kind.label}. {kind.help}".strip()]
    if kind.columns:
        lines += ["\n| Column | Meaning |", "|---|---|", *map(column_line, kind.columns)]
    if kind.export_only:
        lines.append(f"\nThe export adds {', '.join(f'`{name}`' for name in kind.export_only)}.")
    if options := [name for name, field in kind.form.base_fields.items() if not field.widget.is_hidden]:
        lines.append(f"\nOptions for `--set`: {', '.join(f'`{name}`' for name in options)}.")
    return "\n".join(lines) + "\n"


def main() -> None:
    sys.path.insert(0, str(ROOT))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "mvdds_ops.settings")
    django.setup()
    from mvdds_ops.core.records.kinds import all_kinds

    PAGE.write_text(PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "".join(map(section, all_kinds())), "utf-8")


if __name__ == "__main__":
    main()
