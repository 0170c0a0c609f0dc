from django.core.files.base import ContentFile

from stations.actions.plans import designs_of, new_plan, result_of
from stations.engine.plan.packing import packed
from stations.models.plans import Plan
from stations.models.sites import Site
from stations.queries.plan_market import Settings
from stations.queries.plan_result import Goal

TOWERS = b"""id,latitude,longitude,height_agl_m,cost_usd
Tower A (fictional),36.385,-84.125,45,14000
Tower B (fictional),36.215,-84.160,40,12000
Tower C (fictional),36.400,-84.330,60,9000
Tower D (fictional),36.700,-84.150,50,8000
"""


def add_plan() -> None:
    license = Site.objects.earliest("pk").license
    plan = new_plan(license, None, ContentFile(TOWERS, "towers.csv"), Settings(), Goal(sites=2))
    plan.result, plan.status = result_of(plan, designed := designs_of(plan, 0)), Plan.Status.READY
    plan.save()
    plan.pieces.create(first=0, designs=packed(designed))
