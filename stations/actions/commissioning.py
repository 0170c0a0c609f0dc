"""Recording a transmitter's measurements (§101.107, §101.111, §101.1407)."""

from datetime import date
from math import isclose
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import transaction

from mvdds_ops.core.documents import new_file
from mvdds_ops.core.tables.columns import Number
from mvdds_ops.core.tables.limits import check_size
from mvdds_ops.core.tables.reader import read_table
from mvdds_ops.errors import InputError, Refused
from mvdds_ops.radio.trace_files import Trace, read_analyzer_file
from mvdds_ops.rules import emissions
from mvdds_ops.text import decode
from stations.actions.operation import require_status
from stations.models.commissioning import AS_BUILT, Commissioning
from stations.models.sites import Antenna, Site
from stations.pdfs.trace_plot import trace_png
from stations.queries.as_built import designed_values

MAX_TRACE_POINTS, MAX_TRACE_MB = 200_000, 20
PER_MHZ = {"frequency_mhz": 1, "frequency_hz": 1e6, "frequency_khz": 1e3, "frequency_ghz": 1e-3}
TRACE_COLUMNS = [
    *(
        Number(name, minimum=0, aliases=(name.replace("frequency", "freq"),), ambiguous=("frequency",))
        for name in PER_MHZ
    ),
    Number(
        "level_dbm",
        required=True,
        minimum=-250,
        maximum=100,
        aliases=("amplitude_dbm", "power_dbm", "trace_dbm", "dbm"),
        ambiguous=("level", "amplitude", "power"),
    ),
]


def _analyzer_file(file: File) -> Trace | None:
    name = file.name or "trace"
    check_size(name, file.size, MAX_TRACE_MB, "a trace")
    content = file.read()
    file.seek(0)
    found = None if content.startswith(b"PK") else read_analyzer_file(decode(content, name, []), name)
    if found and not (0 < len(found.points) <= MAX_TRACE_POINTS and found.points[-1][0] >= 1_000):
        raise InputError(f"{name}: a trace has from 1 to {MAX_TRACE_POINTS:,} points, at frequencies near 12 GHz.")
    return found


def read_trace(file: File) -> list[tuple[float, float]]:
    """(MHz, dBm) in order of frequency."""
    if saved := _analyzer_file(file):
        return saved.points
    table = read_table(file, TRACE_COLUMNS, name=file.name)
    file.seek(0)
    given = [name for name in PER_MHZ if table.has(name)]
    if len(given) != 1:
        raise InputError(f"{file.name}: give one frequency column that names its unit: {', '.join(PER_MHZ)}.")
    if not 0 < len(table) <= MAX_TRACE_POINTS:
        raise InputError(f"{file.name}: a trace has from 1 to {MAX_TRACE_POINTS:,} points, not {len(table):,}.")
    frequencies_mhz = table[given[0]] / PER_MHZ[given[0]]
    plausible = (frequencies_mhz >= 1_000) & (frequencies_mhz <= 100_000)
    table.refuse(~plausible, given[0], "This is not a frequency near 12 GHz. Check the column's unit.")
    return sorted(zip(frequencies_mhz.tolist(), table["level_dbm"].tolist(), strict=True))


def _finding(result: emissions.MaskResult) -> str:
    parts = []
    if result.margin_db is not None:
        side = "under" if result.margin_db >= 0 else "over"
        parts.append(
            f"The worst point is {abs(result.margin_db):.2f} dB {side} the mask, at {result.worst_mhz:,.2f} MHz."
        )
    if result.gaps_mhz:
        start, end = max(result.gaps_mhz, key=lambda gap: gap[1] - gap[0])
        parts.append(
            f"Nothing was measured from {start:,.1f} to {end:,.1f} MHz. The trace needs a point at least every "
            f"{emissions.MAX_TRACE_GAP_MHZ:g} MHz for {emissions.MASK_REACH_MHZ:g} MHz beyond each band edge."
        )
    return " ".join(parts)


@transaction.atomic
def record_commissioning(
    site: Site, *, user: Any = None, antenna: Antenna, measured_on: date, trace: File | None = None, **measurements: Any
) -> Commissioning:
    """`measurements` are the other fields of Commissioning. A failure is recorded like a pass.

    The `built_` values are judged by the site's next study, which they make stale if they differ from the design.
    """
    built = [Site.Status.UNDER_CONSTRUCTION, Site.Status.OPERATING, Site.Status.SUSPENDED]
    require_status(site, "be commissioned", *built)
    record = Commissioning(site=site, antenna=antenna.name, measured_on=measured_on, created_by=user, **measurements)
    low_mhz, high_mhz = emissions.BAND.value
    saved = _analyzer_file(trace) if trace else None
    stated_khz = saved.resolution_khz if saved else None
    record.resolution_khz = record.resolution_khz or stated_khz
    power_dbm, resolution_khz = record.mean_power_dbm, record.resolution_khz
    faults = {
        "That antenna is not at this site.": antenna.site_id != site.pk,
        f"{measured_on} is in the future.": measured_on > site.today(),
        f"The assigned frequency must be from {low_mhz:,g} to {high_mhz:,g} MHz.": (
            not low_mhz <= record.assigned_mhz <= high_mhz
        ),
        "Give both the latitude and the longitude as built, or neither.": (
            (record.built_latitude is None) != (record.built_longitude is None)
        ),
        f"The file's resolution bandwidth is {stated_khz or 0:g} kHz. Leave the field empty, or check the file.": (
            stated_khz and resolution_khz and not isclose(stated_khz, resolution_khz, rel_tol=0.01)
        ),
        "A trace needs the mean output power and the resolution bandwidth.": (
            trace and (power_dbm is None or not resolution_khz)
        ),
    }
    if reasons := [reason for reason, found in faults.items() if found]:
        raise Refused(*reasons)
    try:
        record.clean_fields(
            exclude=[field.name for field in record._meta.fields if not field.name.startswith("built_")]
        )
    except ValidationError as error:
        raise Refused(*(f"{name}: {' '.join(why)}" for name, why in error.message_dict.items())) from None
    record.designed = designed_values(site, antenna)
    record.as_built_complete = all(name in record.as_built or record.designed[name] is None for name in AS_BUILT)
    record.mask_verdict, record.mask_finding = Commissioning.Verdict.INCOMPLETE, "No analyzer trace was uploaded."
    if trace and power_dbm is not None and resolution_khz:
        points = saved.points if saved else read_trace(trace)
        result = emissions.judge_trace(points, power_dbm, resolution_khz)
        record.mask_verdict, record.mask_finding = result.status, _finding(result)
        if saved:
            offset = (
                "" if saved.offset_db is None else f", whose levels include an offset of {saved.offset_db + 0:g} dB"
            )
            record.mask_finding += f" Read as an analyzer's own file ({saved.maker}){offset}."
        record.trace = trace
        record.plot = new_file("trace.png", trace_png(points, power_dbm, resolution_khz, result))
    verdicts = {record.mask_verdict, record.frequency_verdict, record.service_verdict}
    record.verdict = next(verdict for verdict in ("fail", "incomplete", "pass") if verdict in verdicts)
    record.save()
    return record
