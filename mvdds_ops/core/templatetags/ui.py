"""Small pieces that every page shares."""

from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

from mvdds_ops.core.links import admin_url

register = template.Library()

MARKS = {"pass": "✓", "fail": "✕", "attention": "!", "incomplete": "?", "neutral": "•"}


@register.simple_tag
def badge(tone: str, label: str = "") -> SafeString:
    """A status as a mark and words, so that it never rests on color. `tone` is a key of MARKS."""
    return format_html(
        '<span class="badge badge-{}"><span aria-hidden="true">{}</span> {}</span>',
        tone,
        MARKS[tone],
        label or tone.capitalize(),
    )


@register.simple_tag
def action_url(record: Any, name: str) -> str:
    return admin_url(record, record.pk, "action", name)


@register.simple_tag
def export_url(record: Any, name: str) -> str:
    return admin_url(record, record.pk, "export", name)
