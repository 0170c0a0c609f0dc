"""The dashboard's guide from an empty installation to a first studied site."""

from dataclasses import dataclass
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from licenses.models.licensees import Licensee
from licenses.models.licenses import License
from mvdds_ops.core.access import visible
from mvdds_ops.core.admin.dashboard import dashboard_panel
from mvdds_ops.core.templatetags.ui import action_url
from stations.models.operators import Service
from stations.models.sites import CLOSED, Site
from stations.models.studies import Study
from stations.queries.surveys import Lists


@dataclass(frozen=True)
class FirstStep:
    """`links` are pairs of a label and an address, for a user who has `permission`."""

    title: str
    help: str
    done: bool
    permission: str
    links: list[tuple[str, str]]


def _license_steps(user: Any) -> list[FirstStep]:
    licenses = visible(License.objects.all(), user)
    license = licenses.order_by("pk").first()
    licensee = visible(Licensee.objects.all(), user).order_by("pk").first()
    has_area = any(each.county_codes() for each in licenses)
    from_uls = ("Import a ULS file", reverse("admin:import_upload", args=["uls_licenses"]))
    return [
        FirstStep(
            "Record the licensee",
            "The company that holds the license. A public-access zip from the FCC's Universal Licensing System (ULS)"
            " gives both the licensee and its licenses.",
            licensee is not None,
            "licenses.add_licensee",
            [("Add a licensee", reverse("admin:licenses_licensee_add")), from_uls],
        ),
        FirstStep(
            "Record a license and its counties",
            f"{license} has no counties yet." if license else "Have its call sign, market and grant date at hand.",
            has_area,
            "licenses.change_license" if license else "licenses.add_license",
            [("Choose the counties", action_url(license, "set-counties"))]
            if license
            else [
                ("Add a license", f"{reverse('admin:licenses_license_add')}?licensee={licensee and licensee.pk}"),
                from_uls,
            ],
        ),
    ]


def _site_steps(user: Any) -> list[FirstStep]:
    site = visible(Site.objects.real(), user).exclude(status__in=CLOSED).order_by("pk").first()

    def link(label: str, action: str) -> list[tuple[str, str]]:
        return [(label, action_url(site, action))] if site else []

    return [
        FirstStep(
            "Place a site",
            "Click the map, and give the antenna's height, power and aim.",
            site is not None,
            "stations.add_site",
            [
                ("Add a site", reverse("admin:stations_site_add")),
                ("Import sites", reverse("admin:import_upload", args=["sites"])),
            ],
        ),
        FirstStep(
            "Upload the dish survey",
            "The satellite television (DBS) dishes around the site, with the radius that was searched.",
            site is not None and bool(Lists.near(site, Service.DBS).surveys),
            "stations.add_dbsreceiver",
            link("Upload the dish survey", "upload-dbs"),
        ),
        FirstStep(
            "Upload the NGSO list",
            "The receivers of non-geostationary satellite (NGSO) systems within 10 km. If their operators have not"
            " listed them yet, study the site now: it will be incomplete until they do.",
            site is not None and bool(Lists.near(site, Service.NGSO).surveys),
            "stations.add_ngsoreceiver",
            [*link("Upload the NGSO list", "upload-ngso"), *link("Run the study without it", "study")],
        ),
        FirstStep(
            "Study the site",
            "The study says whether the site is lawful, and why. The site's page then leads on to the notices.",
            False,
            "stations.add_study",
            link("Run the study", "study"),
        ),
    ]


@dashboard_panel("stations/first_steps.html", order=-10)
def first_steps(request: HttpRequest) -> dict[str, Any] | None:
    user = request.user
    takes_part = user.has_perm("licenses.add_license") or user.has_perm("stations.add_site")
    if not takes_part or visible(Study.objects.all(), user).exists():
        return None
    steps = [*_license_steps(user), *_site_steps(user)]
    current = next(step for step in steps if not step.done)
    return {
        "steps": steps,
        "current": current,
        "may_act": user.has_perm(current.permission),
        "role": "Compliance" if current.permission.startswith("licenses.") else "Engineer",
    }
