import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from mvdds_ops.core.documents import new_file
from mvdds_ops.core.templatetags.ui import export_url
from stations.models.patterns import AntennaPattern
from tests.factories.patterns import AntennaPatternFactory, msi_text

pytestmark = pytest.mark.django_db


def add(client, name="", **files):
    uploads = {field: SimpleUploadedFile(file_name, text.encode()) for field, (file_name, text) in files.items()}
    return client.post(
        reverse("admin:stations_antennapattern_add"), {"name": name, "_save": "", **uploads}, follow=True
    )


def test_an_upload_is_named_from_the_file_and_shown_with_its_plot(admin_client):
    page = add(admin_client, file=("a.msi", msi_text("Model 7", tilt_deg=4))).text
    record = AntennaPattern.objects.get()
    assert (record.name, record.manufacturer, record.gain_dbi) == ("Model 7", "Example Antennas", 14)
    assert record.file.read_bytes() == msi_text("Model 7", tilt_deg=4).encode()
    assert record.pattern().gain_db(45, -4) == pytest.approx(-3)
    assert "<dd>4.0°</dd>" in page
    assert admin_client.get(export_url(record, "plot")).content.startswith(b"\x89PNG")


def test_a_splat_pair_is_two_uploads(admin_client):
    azimuths = "0\n" + "".join(f"{angle} 1\n" for angle in range(0, 360, 10))
    page = add(admin_client, file=("a.az", azimuths), elevation_file=("a.el", "0 0\n-10 0.1\n0 1\n90 0.1\n")).text
    assert AntennaPattern.objects.get().pattern().gain_db(0, 10) == pytest.approx(-20)
    assert "The file ends 10° above the horizon" in page


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("", msi_text()[:-200], "may be cut short"),
        ("", msi_text("TAKEN"), "already has"),
        ("Omni", msi_text(), "built-in"),
    ],
    ids=["short", "taken", "reserved"],
)
def test_a_bad_upload_is_refused_on_the_form(admin_client, name, text, cause):
    AntennaPatternFactory(name="Taken")
    assert cause in add(admin_client, name, file=("a.msi", text)).text
    assert AntennaPattern.objects.count() == 1


def test_a_pattern_can_be_renamed_but_its_cuts_cannot_change(admin_client):
    record = AntennaPatternFactory()
    admin_client.post(record.get_absolute_url(), {"name": "Renamed"})
    assert AntennaPattern.objects.values_list("name", "sha256").get() == ("Renamed", record.sha256)
    record.file = new_file("b.msi", msi_text(width_az_deg=30).encode())
    with pytest.raises(ValidationError, match="Add a new pattern"):
        record.full_clean()
