"""Studying a stored site, and keeping the study as evidence."""

from hashlib import sha256
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.text import slugify

from mvdds_ops.core.background.jobs import Run, start_job
from mvdds_ops.core.documents import new_file
from mvdds_ops.core.models.jobs import Job
from mvdds_ops.errors import Refused
from stations.models.sites import CLOSED, Site
from stations.models.studies import LatestStudy, Study
from stations.queries.specs import site_spec
from stations.queries.studies import is_stale

JOB = "study"


def _refuse_closed(site: Site) -> None:
    if site.status in CLOSED:
        raise Refused(f"{site} is {site.get_status_display().lower()}, so there is nothing to study.")


@transaction.atomic
def queue_study(site: Site, *, user: Any = None) -> Job:
    """A second click while the first is still waiting leads to the same job."""
    _refuse_closed(site.lock())
    site_spec(site)
    waiting = Job.objects.filter(kind=JOB, status=Job.Status.QUEUED, created_by=user, arguments__site_id=site.pk)
    return waiting.first() or start_job(
        JOB, title=f"Studying {site}", user=user, licensee_id=site.license.licensee_id, site_id=site.pk
    )


def _coverage_json(shapes: list[Any]) -> dict[str, Any] | None:
    import shapely

    shapes = [shape for shape in shapes if shape is not None and not shape.is_empty]
    if not shapes:
        return None
    # Five decimals are about a meter.
    return shapely.geometry.mapping(shapely.transform(shapes[0], lambda corners: corners.round(5)))


def study_site(
    site: Site,
    *,
    user: Any = None,
    run: Run | None = None,
) -> Study:
    """Only the last step, which stores the study, holds a transaction. `run` is the job, if it is one."""
    from stations.engine.pdf import study_pdf
    from stations.engine.result import without_ngso
    from stations.queries.study_inputs import Surroundings, plain

    progress = run.progress if run else lambda fraction, text: None
    progress(0.02, "Gathering what is on record")
    around = Surroundings(site.pk)
    _refuse_closed(site := around.site)
    snapshot = around.snapshot()
    progress(0.05, "Working out coverage and neighbors")
    extras = around.extras(around.spec)
    progress(0.2, "Reading the receivers")
    result = around.study(extras, lambda fraction, text: progress(0.25 + 0.55 * fraction, text))
    progress(0.8, "Writing the PDF")
    summary = plain(result.summary)
    pdf = study_pdf(summary, result.receivers, with_ngso=False, terrain=around.terrain)
    study = Study(
        site=site,
        created_by=user,
        as_of=around.as_of,
        verdict=result.verdict,
        haat_m=result.haat_m,
        max_eirp_dbm_per_24mhz=result.max_eirp_dbm_per_24mhz,
        result={**without_ngso(summary), "check_order": list(summary["checks"])},
        ngso_result={"check": summary["checks"]["ngso_spacing"], "receivers": summary["ngso_receivers"]},
        inputs=snapshot,
        coverage=_coverage_json([extra.coverage for extra in extras]),
        sha256=sha256(pdf).hexdigest(),
        document=new_file(f"study-{slugify(site.name)[:30]}-{around.as_of}.pdf", pdf),
        receivers_file=new_file("receivers.npz", result.receivers.to_bytes()),
    )
    with run.finishing() if run else transaction.atomic():
        site.lock()
        study.save()
        for extra in extras:
            if extra.store:
                extra.store(study)
        mark: dict[str, Any] = {"stale": is_stale(study), "checked_at": timezone.now()}
        mark["has_claims"] = any(fact["claim"] for fact in study.rests_on)
        LatestStudy.objects.update_or_create(site=site, defaults={"study": study, **mark})
        if run:
            run.lead_to(study)
    return study


def compare_inputs(latest: LatestStudy) -> None:
    """Set or clear the mark that lists show. A change made meanwhile empties `checked_at`, and so keeps its mark."""
    row, now = LatestStudy.objects.filter(pk=latest.pk, study=latest.study_id), timezone.now()
    row.update(checked_at=now)
    stale = is_stale(latest.study)
    row.filter(checked_at=now).update(stale=stale)
