from django import template

from reports.wording import hours_text, share_text, time_text

register = template.Library()
register.filter("hours", hours_text)
register.filter("share_of", share_text)
register.filter("time_in", time_text)
