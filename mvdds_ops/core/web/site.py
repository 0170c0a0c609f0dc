"""The staff site: the stock admin, with its menu arranged by job."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver, path, reverse

from mvdds_ops.core.documents import serve_document
from mvdds_ops.core.registry import add, added

JOB_SECTIONS = ["Sites", "Protection", "Complaints", "Filings", "Licenses"]
SECTIONS = [*JOB_SECTIONS, "Reference", "System"]

View = TypeVar("View", bound=Callable[..., Any])


@dataclass(frozen=True)
class StaffPage:
    route: str
    name: str
    view: Callable[..., Any]
    permission: str
    label: str
    section: str
    menu_order: int

    def allows(self, request: HttpRequest) -> bool:
        return not self.permission or request.user.has_perm(self.permission)

    def guarded_view(self, request: HttpRequest, **kwargs: Any) -> Any:
        if not self.allows(request):
            raise PermissionDenied
        return self.view(request, **kwargs)


def staff_page(
    route: str, name: str, *, permission: str, label: str = "", section: str = "", menu_order: int = 50
) -> Callable[[View], View]:
    """Serve a view at /admin/`route` as `admin:name`. An empty `permission` admits all staff."""

    def register(view: View) -> View:
        add(StaffPage(route, name, view, permission, label, section, menu_order))
        return view

    return register


def render_page(request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
    """A staff page whose template extends core/page.html."""
    return TemplateResponse(request, template, {**admin.site.each_context(request), "title": title, **context})


class StaffSite(admin.AdminSite):
    site_header = site_title = "MVDDS Ops"
    index_title = "Dashboard"
    site_url = None

    def get_urls(self) -> list[URLPattern | URLResolver]:
        return [
            path("files/<path:path>", self.admin_view(serve_document), name="file"),
            *(path(page.route, self.admin_view(page.guarded_view), name=page.name) for page in added(StaffPage)),
            *super().get_urls(),
        ]

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        context = super().each_context(request)
        return {**context, "menu": self._menu(request, context["available_apps"])}

    def _menu(self, request: HttpRequest, apps: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """A section is unfolded if the page is in it, or if the user works in it. An auditor works in them all."""
        worked_in = set()
        entries = [
            (page.section, page.menu_order, page.label, reverse(f"admin:{page.name}"))
            for page in added(StaffPage)
            if page.label and page.allows(request)
        ]
        for model in (model for app in apps for model in app["models"] if model["admin_url"]):
            model_admin = self.get_model_admin(model["model"])
            section, order = getattr(model_admin, "section", "System"), getattr(model_admin, "menu_order", 80)
            entries.append((section, order, str(model["name"]), model["admin_url"]))
            if section in JOB_SECTIONS and model["perms"]["change"]:
                worked_in.add(section)
        menu = []
        for section in SECTIONS:
            links = [
                {"label": label, "url": url, "current": request.path.startswith(url)}
                for _, _, label, url in sorted(entry for entry in entries if entry[0] == section)
            ]
            if links:
                unfolded = section in (worked_in or JOB_SECTIONS) or any(link["current"] for link in links)
                menu.append({"name": section, "links": links, "unfolded": unfolded})
        return menu
