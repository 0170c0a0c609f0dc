"""How much input is read. Each limit is checked before the content is held in memory."""

from mvdds_ops.errors import InputError

MB = 2**20

MAX_TEXT_MB = 2048
MAX_ROWS = 12_000_000
MAX_LINE_CHARACTERS = 1_000_000
MAX_COLUMNS = 16_384
MAX_ROWS_ABOVE_HEADER = 100
MAX_WORKBOOK_MB = 100
MAX_WORKBOOK_CELLS = 10_000_000
MAX_POINTS_MB = 50
MAX_POINTS_ITEMS = 4_000_000
MAX_NESTING = 50


def check_size(name: str, size: int, limit_mb: int, what: str) -> None:
    if size > limit_mb * MB:
        raise InputError(f"{name}: the file is larger than the limit of {limit_mb:,} MB for {what}. Split it.")


def check_rows(name: str, rows: int, limit: int) -> None:
    if rows > limit:
        raise InputError(f"{name}: the file has more than the limit of {limit:,} rows. Split it.")


def too_deep(name: str) -> InputError:
    return InputError(f"{name}: the file is nested more than the limit of {MAX_NESTING} levels deep.")
