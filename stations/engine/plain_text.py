"""A study for the terminal, and the sentences that it shares with the PDF."""

import textwrap
from typing import Any

from mvdds_ops.rules.levels import EIRP_LIMIT
from stations.engine.checks import NO_VALUE
from stations.engine.receiver_results import STATUS_LABELS

WIDTH = 100
WORST_SHOWN = 5


def highest_eirp_text(summary: dict[str, Any]) -> str:
    return f"{summary['max_eirp_dbm_per_24mhz']:.2f} {EIRP_LIMIT.unit}, set by {summary['binding']['text']}"


def haat_text(summary: dict[str, Any]) -> str:
    return "Unknown" if summary["haat_m"] is None else f"{summary['haat_m']:,.1f} m, {summary['haat']['source']}"


def counts_text(summary: dict[str, Any]) -> str:
    counts = summary["receiver_counts"]
    words = {
        "exceeds": "over the limit",
        "waived": "waived",
        "ok": "within the limit",
        "not_of_record": "not of record",
    }
    parts = [f"{counts[status]:,} {text}" for status, text in words.items() if counts[status]]
    return f"{counts['total']:,}: {', '.join(parts)}" if parts else "None listed"


def left_out_text(summary: dict[str, Any]) -> str:
    return f"Left out, because they need stored records: {'; '.join(summary['left_out'])}."


def favorable_text(fact: dict[str, Any], *, with_dishes: bool = True) -> str:
    """One entry of a study's `rests_on`."""
    labels = [dish["id"] for dish in fact["dishes"]] if with_dishes else []
    more = f" and {len(labels) - WORST_SHOWN:,} more" if len(labels) > WORST_SHOWN else ""
    which = f" ({', '.join(labels[:WORST_SHOWN])}{more})" if labels else ""
    claim = " This is a claim: no paper for this site is on record." if fact["claim"] else ""
    return f"{fact['text']}{which}.{claim} {fact['source'] if with_dishes else ''}".strip()


def _wrapped(text: str, indent: int = 0, first: str = "") -> str:
    # Names come from other people's files, and must not be able to steer the terminal.
    plain = "".join(char if char.isprintable() else " " for char in text)
    return textwrap.fill(plain, WIDTH, initial_indent=first.ljust(indent), subsequent_indent=" " * indent)


def _check_lines(check: dict[str, Any]) -> list[str]:
    numbers = [
        f"{name} {check[f'{name}_text']}" for name in ("value", "limit", "margin") if check[f"{name}_text"] != NO_VALUE
    ]
    lines = [
        ", ".join(numbers),
        check["summary"],
        *check["details"],
        check["remedy"] and f"What to do: {check['remedy']}",
    ]
    title = _wrapped(f"{check['title']} ({check['rule']})", 12, check["status"].upper())
    return [title, *(_wrapped(line[0].upper() + line[1:], 12) for line in lines if line)]


def study_text(summary: dict[str, Any]) -> str:
    lines = [_wrapped(f"{summary['site']['name']}: {summary['verdict'].upper()}"), _wrapped(summary["headline"]), ""]
    for check in summary["checks"].values():
        lines += _check_lines(check)
    lines += [
        "",
        _wrapped(highest_eirp_text(summary), 22, "Highest lawful EIRP"),
        _wrapped(f"Reaches {max(summary['contour_m']):,.0f} m", 22, "EPFD contour"),
        _wrapped(haat_text(summary), 22, "HAAT"),
        _wrapped(counts_text(summary), 22, "DBS dishes"),
    ]
    if facts := summary.get("rests_on"):
        lines += ["", "The checks that pass rest on:", *(_wrapped(favorable_text(fact), 2, "-") for fact in facts)]
    if worst := summary["worst_receivers"][:WORST_SHOWN]:
        lines += ["", f"{'Worst dishes':<30}{'Distance, m':>12}{'EPFD':>10}{'Margin, dB':>12}  Status"]
        lines += [
            f"{_wrapped(row['id'][:29]):<30}{row['distance_m']:>12,.0f}{row['epfd_dbw_m2_4khz']:>10.2f}"
            f"{row['margin_db']:>+12.2f}  {STATUS_LABELS[row['status']]}"
            for row in worst
        ]
    notes = [*summary["notes"], *([left_out_text(summary)] if summary["left_out"] else [])]
    return "\n".join([*lines, "", *(_wrapped(note, 2, "-") for note in notes)]).rstrip()
