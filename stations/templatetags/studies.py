from typing import Any

from django import template

from mvdds_ops.core.access import may_view
from stations.deadlines.findings import where_to_back
from stations.engine.plain_text import favorable_text
from stations.models.receivers import DbsReceiver
from stations.models.sites import CLOSED
from stations.models.studies import Study

register = template.Library()


@register.inclusion_tag("stations/study/rests_on.html", takes_context=True)
def rests_on(context: Any, study: Study) -> dict[str, Any]:
    """The list of what a study's passing checks rest on, each claim with the page that takes its paper."""
    user, site = context["request"].user, study.site
    may_act = user.has_perm("stations.change_site") and site.status not in CLOSED
    facts = [
        {
            "claim": fact["claim"],
            "text": favorable_text(fact | {"claim": False}, with_dishes=may_view(user, DbsReceiver)),
            "url": may_act and fact["claim"] and where_to_back(site, fact, fact["dishes"] and fact["dishes"][0]["key"]),
        }
        for fact in study.rests_on
    ]
    return {"facts": facts}
