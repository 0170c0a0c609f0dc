from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from mvdds_ops.core.calendar.agenda import Scope, open_alerts
from mvdds_ops.errors import InputError
from stations.actions.commissioning import read_trace, record_commissioning
from stations.actions.operation import resume_site, suspend_site
from tests.factories.life import operating_site
from tests.factories.walk import refusal

pytestmark = pytest.mark.django_db


def trace(spur_dbm=-70, last_mhz=12_750):
    rows = [f"{mhz * 10**6},{spur_dbm if mhz == 12_710 else -70}" for mhz in range(12_150, last_mhz + 1)]
    return SimpleUploadedFile("trace.csv", "\n".join(["Frequency (Hz),Amplitude (dBm)", *rows]).encode())


def commission(site, **inputs):
    measured = {"measured_on": date(2024, 6, 3), "measured_by": "Jo", "assigned_mhz": 12_450, "measured_mhz": 12_450}
    levels = {"mean_power_dbm": 0, "resolution_khz": 100, "fixed": True, "digital": True, "subscription": True}
    return record_commissioning(site, antenna=site.antennas.get(), **{**measured, **levels, **inputs})


def test_a_clean_transmitter_passes_at_the_tolerance_and_keeps_its_trace_and_plot():
    record = commission(operating_site(), measured_mhz=12_450.6225, trace=trace(-23))
    assert record.verdict == "pass"
    assert record.trace.read_bytes() == trace(-23).read()
    assert record.plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("inputs", "verdict"),
    [
        ({}, "incomplete"),
        ({"trace": trace(last_mhz=12_730)}, "incomplete"),
        ({"trace": trace(-22.9)}, "fail"),
        ({"measured_mhz": 12_450.6226}, "fail"),
        ({"fixed": False}, "fail"),
        ({"digital": False}, "fail"),
        ({"subscription": False}, "fail"),
    ],
)
def test_any_fault_fails_and_anything_unmeasured_is_incomplete(inputs, verdict):
    assert commission(operating_site(), **inputs).verdict == verdict


@pytest.mark.one_database
def test_a_failure_is_urgent_and_keeps_the_site_off_until_it_is_measured_again():
    site = operating_site()
    commission(site, measured_mhz=12_451)
    assert any(alert.urgent and "failed its measurements" in alert.title for alert in open_alerts(Scope()))
    suspend_site(site, reason="Off frequency")
    assert "failed its commissioning" in refusal(resume_site, site)[0]
    commission(site, measured_on=date(2024, 6, 4))
    assert "failed its commissioning" in refusal(resume_site, site)[0]
    commission(site, measured_on=date(2024, 6, 4), trace=trace())
    resume_site(site)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("frequency,level_dbm\n12150,-70", "frequency"),
        ("frequency_mhz,level_dbm\n12150000000,-70", "row 2.*unit"),
        ("frequency_mhz,level_dbm\n,-70", "row 2"),
        ("frequency_mhz,level_dbm\n", "points"),
    ],
)
def test_a_trace_is_never_guessed_at(text, words):
    with pytest.raises(InputError, match=words):
        read_trace(SimpleUploadedFile("trace.csv", text.encode()))


def test_an_analyzers_own_bandwidth_is_used_and_cannot_be_contradicted():
    points = trace(-22.9).read().partition(b"\n")[2]
    saved, site = b"Trace\nRBW,100000\nRef Level Offset,20\nY Axis Units,dBm\nDATA\n" + points, operating_site()
    record = commission(site, trace=SimpleUploadedFile("t.csv", saved), resolution_khz=None)
    assert (record.verdict, record.resolution_khz) == ("fail", 100) and "offset of 20 dB" in record.mask_finding
    assert "is 100 kHz" in refusal(commission, site, trace=SimpleUploadedFile("t.csv", saved), resolution_khz=1000)[0]
