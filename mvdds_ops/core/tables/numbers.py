"""Numbers as people type them."""

import math
import re
import unicodedata
from decimal import Decimal

from mvdds_ops.core.tables.faults import quoted
from mvdds_ops.errors import InputError

MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"))

# These are also run by Arrow's regular expressions, so they keep to the syntax that both know.
PLAIN = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?$"
PLAIN_WITH_COMMA = r"^[+-]?[0-9]+,[0-9]+$"
_SHOWS_DECIMAL = (
    r"(^|[^0-9.,])([0-9]*{0}([0-9]{{1,2}}|[0-9]{{4,}})|(0|[0-9]{{4,}}){0}[0-9]+)([^0-9.,]|$)|{1}[0-9]{{3}}{0}"
)
SHOWS_DECIMAL_POINT = _SHOWS_DECIMAL.format(r"\.", ",")
SHOWS_DECIMAL_COMMA = _SHOWS_DECIMAL.format(",", r"\.")

_PLAIN = re.compile(PLAIN)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"([+-]?[1-9][0-9]{0,2}([ ',.])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?")


class StoredNumber(str):
    """The text of a number that the file stores as one. Its point is a decimal point, whatever the typed cells use."""


def unmistakable(cell: str) -> str:
    return f"{cell}0" if isinstance(cell, StoredNumber) and _EITHER_WAY.fullmatch(cell) else cell


def _plain(text: str, decimal_mark: str | None) -> str:
    if either := _EITHER_WAY.fullmatch(text):
        mark = either[1]
        if decimal_mark == mark or (mark == "." and decimal_mark is None):
            return text.replace(",", ".")
        if mark == "," and decimal_mark == ".":
            return text.replace(",", "")
        raise InputError(
            f"{quoted(text)} could mean {text.replace(mark, '')} or {text.replace(',', '.')}0. Write one of those."
        )
    if grouped := _GROUPED.fullmatch(text):
        return grouped[1].replace(grouped[2], "") + (f".{grouped[3]}" if grouped[3] else "")
    return text.replace(",", ".")


def parse_decimal(value: object, *, decimal_mark: str | None = None, units: tuple[str, ...] = ()) -> Decimal:
    """An exact number, which may carry one of `units`.

    `decimal_mark` is the mark that the rest of the file uses, if that is known. It decides what 1,234 means.
    """
    text = unicodedata.normalize("NFKC", str(value).replace("º", "°")).translate(MINUS_SIGNS).replace("’", "'").strip()
    for unit in units:
        if unit == "$" and re.match(r"[+-]?\$", text):
            text, decimal_mark = text.replace("$", "", 1).strip(), decimal_mark or "."
        elif text.lower().endswith(unit):
            text = text[: -len(unit)].rstrip()
            break
    text = _plain(re.sub(r"^([+-]) +", r"\1", text), decimal_mark)
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(f"{quoted(value)} is not a number.")
    return Decimal(text)


def parse_number(value: object, *, decimal_mark: str | None = None, units: tuple[str, ...] = ()) -> float:
    return float(parse_decimal(value, decimal_mark=decimal_mark, units=units))
