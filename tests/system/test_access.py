"""Every route and stored file, tried as each kind of user, on the demo's records."""

import os
import random
import re
import traceback
import zipfile
from contextlib import nullcontext
from functools import cache, partial
from io import BytesIO, StringIO

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import transaction
from django.db.models import CharField, TextField
from django.test import Client, override_settings
from django.urls import URLResolver, get_resolver, reverse
from pypdf import PdfReader

from complaints.models.complaints import Complaint
from licenses.actions.counties import load_counties
from licenses.demo.licenses import demo_license
from licenses.models.cable import CableOverlap, Divestiture
from licenses.models.partitions import Partition
from mvdds_ops.api.resources import RESOURCES, resource_of
from mvdds_ops.core.access import may_view
from mvdds_ops.core.accounts.roles import ROLES
from mvdds_ops.core.backup.write import write_backup
from mvdds_ops.core.documents import document_fields
from mvdds_ops.core.install.installation import load_demo
from mvdds_ops.core.models.base import unsealed_evidence
from mvdds_ops.core.offers import Action, Export, offers_of
from mvdds_ops.core.pdf import Pdf
from mvdds_ops.core.records.kinds import all_kinds
from mvdds_ops.core.registry import added
from mvdds_ops.core.templatetags.ui import export_url
from mvdds_ops.core.web.site import StaffPage
from mvdds_ops.radio import hillshade
from reports.models.annual import AnnualReport
from reports.models.packages import Package
from stations.actions.notices import issue_notices
from stations.actions.studies import study_site
from stations.models.operators import Operator
from stations.models.plans import Plan
from stations.models.receivers import NgsoReceiver
from stations.models.sites import Antenna, Site
from tests.factories.licenses import LicenseeFactory
from tests.factories.stations import NgsoReceiverFactory
from tests.factories.tables import import_text
from tests.fixtures.staff import make_staff, tab_urls
from tests.fixtures.studies import blank_figures
from tests.installation import POSTGIS_URL, ROOT, Installation

pytestmark = pytest.mark.django_db

BROKEN = "a server error"
DRAWN = {}
NGSO_SECRETS = ["NGSO-SECRET", "36.40127", "84.14193"]
PUBLIC = re.compile(
    r"(admin/login/|accounts/|complaints/|sites/|notices/reply/|maps/|calendar/|api/(schema|docs)/|healthz|metrics|favicon|$)"
)
# What the id in each hand-made page's route stands for.
PAGE_SUBJECTS = {
    "studies": "stations.Study",
    "eligibility": "licenses.Licensee",
    "service-records": "licenses.License",
    "readiness": "licenses.License",
    "licenses": "licenses.License",
    "sites": "stations.Site",
}


@pytest.fixture(scope="module", autouse=True)
def demo(django_db_setup, django_db_blocker, tmp_path_factory):
    media = tmp_path_factory.mktemp("demo-files")
    with django_db_blocker.unblock(), override_settings(MEDIA_ROOT=media), transaction.atomic(), blank_figures():
        load_counties()
        load_demo()
        NgsoReceiverFactory(identifier=NGSO_SECRETS[0], latitude=36.40127, longitude=-84.14193)
        NgsoReceiver.objects.get(identifier=NGSO_SECRETS[0]).save()
        study_site(Site.objects.get(name="La Follette Downtown"))
        yield media
        transaction.set_rollback(True)


@pytest.fixture(autouse=True)
def own_file_storage(demo, settings):
    settings.MEDIA_ROOT = demo


@pytest.fixture(autouse=True)
def drawn_once(monkeypatch, plain_figures):
    """Most roles are given the same PDF. One whose words differ in any way is still drawn and read."""
    render = Pdf.render

    def once(pdf):
        key = pdf.title, pdf.footer, pdf.stamp, repr(words_in(pdf.story))
        if key not in DRAWN:
            DRAWN[key] = render(pdf)
        return DRAWN[key]

    monkeypatch.setattr(Pdf, "render", once)
    monkeypatch.setattr("stations.queries.service.MAP_CELLS", 20)
    monkeypatch.setattr(hillshade, "hillshade_png", partial(hillshade.hillshade_png, pixels=30))


def words_in(part):
    if isinstance(part, list | tuple):
        return [words_in(each) for each in part]
    inside = getattr(part, "_cellvalues", None) or getattr(part, "_content", None)
    return words_in(inside) if inside else part if isinstance(part, str) else getattr(part, "text", type(part).__name__)


def samples(model):
    """The first and last rows, and one in each state."""
    rows = model._default_manager.order_by("pk")
    chosen = [rows.first(), rows.last()]
    if any(field.name == "status" for field in model._meta.fields):
        chosen += [rows.filter(status=status).last() for status in set(rows.values_list("status", flat=True))]
    if model is Site:
        chosen.append(rows.get(name="La Follette Downtown"))
    return list({row.pk: row for row in chosen if row}.values())


def record_routes():
    """(method, url, record) for everything that concerns one record."""
    for model in admin.site._registry:
        base = f"/admin/{model._meta.app_label}/{model._meta.model_name}"
        for record in (chosen := samples(model)):
            # Every page for two records, and for the others what their own state offers.
            every = record in (chosen[0], chosen[-1])
            tails = ["change", *(["history", "delete"] if every else [])]
            tails += [f"do/{offer.name}" for offer in offers_of(model, Action) if every or offer.offered(record)]
            tails += [f"get/{offer.name}" for offer in offers_of(model, Export) if offer.offered(record)]
            yield from (("get", f"{base}/{record.pk}/{tail}/", record) for tail in tails)
            yield from (("get", url, record) for url in tab_urls(record)[1:] if every)
    for resource in RESOURCES:
        for record in samples(resource.model)[-2:]:
            url = f"/api/v1/{resource.name}/{record.pk}/"
            tails = ["", *(["history/"] if hasattr(record, "history") else [])]
            yield from (("get", url + tail, record) for tail in tails)
    for page in added(StaffPage):
        if "<int:pk>" in page.route:
            for record in samples(apps.get_model(PAGE_SUBJECTS[page.route.partition("/")[0]])):
                yield (
                    "get",
                    "/admin/"
                    + page.route.replace("<int:pk>", str(record.pk))
                    .replace("<int:index>", "0")
                    .replace("<slug:name>", "ngso"),
                    record,
                )
    for model in apps.get_models():
        for field in document_fields(model):
            for record in model._default_manager.exclude(**{field.name: ""}):
                name = getattr(record, field.name).name
                yield from (("get", reverse(route, args=[name]), record) for route in ("admin:file", "api_file"))


def write_routes():
    """(method, url, record, permission that it needs)."""
    for resource in RESOURCES:
        model, opts = resource.model, resource.model._meta
        for record in samples(model)[:1]:
            url, page = (
                f"/api/v1/{resource.name}/{record.pk}/",
                f"/admin/{opts.app_label}/{opts.model_name}/{record.pk}/",
            )
            change, delete = (f"{opts.app_label}.{verb}_{opts.model_name}" for verb in ("change", "delete"))
            yield from [("patch", url, record, change), ("delete", url, record, delete)]
            yield from (("get", f"{url}exports/{o.name}/", record, o.permission) for o in offers_of(model, Export))
            for offer in offers_of(model, Action):
                for route in (f"{url}actions/{offer.name}/", f"{page}do/{offer.name}/"):
                    yield "post", route, record, offer.permission or change


def list_routes():
    yield from ("/admin/", "/admin/search/?q=a", "/api/v1/", "/api/v1/deadlines/", "/api/v1/alerts/")
    yield from ("/api/v1/audit/", "/api/v1/audit/pdf/")
    for model, model_admin in admin.site._registry.items():
        opts = model._meta
        yield from (f"/admin/{opts.app_label}/{opts.model_name}/{tail}" for tail in ("", "add/"))
        for name in model_admin.autocomplete_fields:
            yield f"/admin/autocomplete/?app_label={opts.app_label}&model_name={opts.model_name}&field_name={name}"
    yield from (f"/api/v1/{resource.name}/" for resource in RESOURCES)
    for kind in all_kinds():
        yield f"/api/v1/exports/{kind.name}/"
        yield from (
            "/admin/" + p.route.replace("<slug:kind_name>", kind.name) for p in added(StaffPage) if "<slug" in p.route
        )
    yield from ("/admin/" + page.route for page in added(StaffPage) if "<" not in page.route)


@cache
def text_of_pdf(content):
    return " ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages)


def text_of(reply):
    if reply.status_code >= 500:
        return BROKEN
    content = reply.getvalue()
    if content.startswith(b"%PDF"):
        return text_of_pdf(content)
    if content.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(BytesIO(content))
        content = b"".join(map(archive.read, archive.namelist()))
    return content.decode(errors="ignore")


@pytest.fixture
def client_of(monkeypatch):
    def make(user):
        client = Client(raise_request_exception=False)
        if user:
            client.force_login(user)
            # The same object for each request, so that its permissions are read once.
            monkeypatch.setattr("django.contrib.auth.get_user", lambda request: user)
        return client

    return make


def is_refusal(reply):
    sent_away = reply.status_code == 302 and reply.url.partition("?")[0] in ("/admin/", "/admin/login/")
    return sent_away or reply.status_code in (401, 403, 404, 405)


def all_patterns(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern).lstrip("^")
        yield from all_patterns(pattern.url_patterns, route) if isinstance(pattern, URLResolver) else [route]


def test_every_route_is_a_staff_route_or_known_to_be_public():
    routes = all_patterns(get_resolver().url_patterns)
    assert [route for route in routes if not (route.startswith(("admin/", "api/v1/")) or PUBLIC.match(route))] == []


def test_every_record_with_a_page_is_in_the_api():
    assert [model for model in admin.site._registry if model._meta.app_label != "auth" and not resource_of(model)] == []


@pytest.mark.one_database
@pytest.mark.parametrize("signed_in", [False, True], ids=["anonymous", "not staff"])
def test_nothing_is_shown_to_the_public(client_of, signed_in):
    client = client_of(User.objects.create(username="visitor") if signed_in else None)
    routes = [*(("get", url) for url in list_routes()), *(route[:2] for route in [*record_routes(), *write_routes()])]
    assert len(routes) > 800
    assert [url for method, url in routes if not is_refusal(getattr(client, method)(url))] == []


def test_another_licensees_user_sees_and_changes_nothing_of_this_one(client_of):
    client = client_of(make_staff(*ROLES, licensees=[own := LicenseeFactory(name="Elsewhere Wireless")]))
    license = demo_license()
    complaints = apps.get_model("complaints.Complaint").objects.exclude(license=None)
    secrets = [license.call_sign, license.licensee.name, "La Follette Downtown", *(row.reference for row in complaints)]
    faults = []
    for method, url, record, *_ in [*(("get", url, None) for url in list_routes()), *record_routes(), *write_routes()]:
        if getattr(record, "licensee_path", None) and record != own:
            faults += [] if is_refusal(getattr(client, method)(url)) else [(method, url)]
        elif method == "get":
            text = text_of(client.get(url))
            faults += [(url, secret) for secret in [BROKEN, *secrets] if secret in text]
    assert not faults, "\n".join(map(str, faults))


# The quick run signs in as the role that may see NGSO data, and as the one that may view nearly all else.
LOGINS = [pytest.param(role, marks=[] if role in ("Engineer", "Auditor") else pytest.mark.slow) for role in ROLES]


# On PostGIS, one user with the two roles that between them open every page is enough to try each query.
@pytest.mark.parametrize("role", ["Engineer and Compliance"] if POSTGIS_URL else [*LOGINS, "no role"])
def test_a_role_opens_only_what_it_may_view_and_ngso_data_is_for_engineers(client_of, role):
    client = client_of(user := make_staff(*role.split(" and ")))
    faults, showing_ngso = [], []
    for _, url, record in [*(("get", url, None) for url in list_routes()), *record_routes()]:
        reply = client.get(url)
        if record and not may_view(user, type(record)) and not is_refusal(reply):
            faults.append(url)
        text = text_of(reply)
        faults += [(url, BROKEN)] if text == BROKEN else []
        showing_ngso += [(url, secret) for secret in NGSO_SECRETS if secret in text]
    for method, url, _, permission in write_routes():
        if permission and not user.has_perm(permission) and not is_refusal(getattr(client, method)(url)):
            faults.append((method, url))
    assert not faults, "\n".join(map(str, faults))
    assert len(showing_ngso) > 5 if "Engineer" in role else showing_ngso == []


@pytest.mark.parametrize(
    ("permission", "roles"),
    [
        ("stations.add_site", {"Engineer"}),
        ("stations.change_site", {"Engineer", "Compliance"}),
        ("stations.view_ngsoreceiver", {"Engineer"}),
        ("stations.view_study", {"Engineer", "Compliance", "Auditor"}),
        ("stations.add_incumbentagreement", {"Engineer", "Compliance"}),
        ("licenses.add_fccorder", {"Compliance"}),
        ("reports.change_annualreport", {"Compliance"}),
        ("reports.view_subscription", {"Compliance", "Auditor"}),
        ("complaints.change_complaint", {"Support"}),
        ("auth.change_user", set()),
    ],
)
def test_who_holds_each_key_permission(permission, roles):
    assert {role for role in ROLES if make_staff(role).has_perm(permission)} == roles


def test_an_auditor_can_only_view():
    assert {name.partition(".")[2].partition("_")[0] for name in make_staff("Auditor").get_all_permissions()} == {
        "view"
    }


@pytest.mark.process
@pytest.mark.skipif(not POSTGIS_URL, reason="the served demo shows it for SpatiaLite")
def test_a_backup_of_every_kind_of_record_moves_from_postgis_to_spatialite(tmp_path, monkeypatch, migrations_on_record):
    # The demo is in this test's transaction, which a snapshot would end.
    monkeypatch.setattr("mvdds_ops.core.backup.write._snapshot", nullcontext)
    assert write_backup(tmp_path / "demo.zip") == []
    assert any(name.startswith("files/stations.study/") for name in zipfile.ZipFile(tmp_path / "demo.zip").namelist())
    (restored := Installation(tmp_path, embedded=True)).run("restore", "demo.zip")
    call_command("deadlines", "--json", stdout=(deadlines := StringIO()))
    assert "WDEM001" in deadlines.getvalue()
    assert restored.run("deadlines", "--json").stdout == deadlines.getvalue()


# What reportlab is slowest to lay out, or could take for markup.
HARD_TEXTS = ["a\n", "\n", "W", "word ", "王 김", "<b>&", "a" * 90 + "\n"]
PDF_MAKERS = re.compile(r"(?<!class )\bPdf(WithAttachments)?\(")


def fill_every_text(draw):
    """Each field that people type freely, up to its limit. A text area with no limit gets 3,000 characters."""
    for model in admin.site._registry.keys() | {Antenna, *apps.get_app_config("complaints").get_models()}:
        typed = [
            field
            for field in model._meta.concrete_fields
            if type(field) in (CharField, TextField) and not field.choices and (field.max_length or 3000) >= 100
            if field.editable and not field.name.startswith(("satellites", "codename", "history", "password"))
        ]
        for pk in model._base_manager.values_list("pk", flat=True)[:40] if typed else ():
            ends = {field.name: field.max_length or 3000 for field in typed}
            texts = {name: f"{pk} {draw.choice(HARD_TEXTS) * end}"[: end - 1] + "." for name, end in ends.items()}
            with unsealed_evidence():
                model._base_manager.filter(pk=pk).update(**texts)


@pytest.mark.slow
@pytest.mark.one_database
@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize("seed", range(int(os.environ.get("MVDDS_PDF_SEEDS", "1"))))
def test_no_text_within_its_limit_breaks_any_pdf(admin_client, admin_user, monkeypatch, seed):
    failing, ready = (Site.objects.get(name=name) for name in ("La Follette Downtown", "Cross Mountain"))
    license, makers, start = demo_license(), set(), Pdf.__init__
    import_text("address_points", f"lat,lon,address,town\n36.383,-84.134,1 {'W' * 90} St,{'王' * 40}")
    days = dict.fromkeys(("final_grant_on", "executed_on"), license.today())
    Divestiture.objects.create(
        license=license, operator=CableOverlap.objects.first().operator, means="interest", **days
    )

    def noting(pdf, *args, **kwargs):
        makers.update(frame.filename for frame in traceback.extract_stack(limit=4))
        start(pdf, *args, **kwargs)

    monkeypatch.setattr(Pdf, "__init__", noting)
    fill_every_text(random.Random(seed))
    for site in (failing, ready):
        site.refresh_from_db()
        study_site(site)
    issue_notices(ready, user=admin_user, operators=Operator.objects.filter(active=True), signer_name="王 " * 100)
    urls = ["/api/v1/audit/pdf/", export_url(failing, "waiver-letters"), export_url(failing, "survey-sheet-pdf")]
    urls += [export_url(Site.objects.get(pk=Complaint.objects.first().site_id), "complaint-close-out") + "?year=1"]
    for model in (Complaint, Partition, Plan, AnnualReport, Package, Divestiture):
        for record in samples(model)[-2:]:
            urls += [export_url(record, each.name) for each in offers_of(model, Export)]
    urls += [export_url(license, "installer-sheet") + "?latitude=36.3&longitude=-84.23"]
    assert [url for url in urls if admin_client.get(url).status_code >= 500] == []
    sources = (
        path
        for app in ("mvdds_ops", "licenses", "stations", "complaints", "reports")
        for path in (ROOT / app).rglob("*.py")
    )
    wanted = {str(path) for path in sources if PDF_MAKERS.search(path.read_text()) and "demo" not in path.parts}
    assert wanted - makers == set()
