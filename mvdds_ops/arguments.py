"""Reading what is typed for a command, a setting or the API, with or without Django."""

from argparse import ArgumentTypeError
from datetime import date

_YES_NO = {**dict.fromkeys(("true", "yes", "on", "1"), True), **dict.fromkeys(("false", "no", "off", "0"), False)}


def read_yes_no(text: str) -> bool:
    if (answer := _YES_NO.get(text.strip().lower())) is None:
        raise ValueError("Give true or false.")
    return answer


def iso_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2026-03-04") from None
    if not 1990 <= day.year <= 2200:
        raise ArgumentTypeError(f"{text} is not between 1990 and 2200")
    return day
