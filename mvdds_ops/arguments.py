"""Argument types for every command, with or without Django."""

from argparse import ArgumentTypeError
from datetime import date


def iso_date(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date such as 2026-03-04") from None
    if not 1990 <= day.year <= 2200:
        raise ArgumentTypeError(f"{text} is not between 1990 and 2200")
    return day
