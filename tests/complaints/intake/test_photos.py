from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from PIL import Image, PngImagePlugin

from complaints.intake.photos import clean_photo


def encoded(format, size=(40, 20), mode="RGB", **options):
    Image.new(mode, size).save(file := BytesIO(), format, **options)
    return file.getvalue()


def test_a_phone_photo_comes_out_upright_with_no_metadata():
    exif = Image.Exif()
    exif[0x0112], exif[0x010F] = 6, "SECRET"
    exif.get_ifd(0x8825)[2] = (36.0, 11.0, 54.0)
    photo = encoded("JPEG", exif=exif, comment="SECRET", xmp=b"SECRET", icc_profile=b"SECRET") + b"SECRET"
    assert photo.count(b"SECRET") == 5
    cleaned = clean_photo(BytesIO(photo))
    assert b"SECRET" not in cleaned
    assert (Image.open(BytesIO(cleaned)).size, dict(Image.open(BytesIO(cleaned)).getexif())) == ((20, 40), {})


@pytest.mark.parametrize("mode", ["RGBA", "P", "L", "1"])
def test_a_png_of_any_mode_becomes_a_jpeg_without_its_text(mode):
    (info := PngImagePlugin.PngInfo()).add_text("Author", "SECRET")
    cleaned = clean_photo(BytesIO(encoded("PNG", (3600, 20), mode, pnginfo=info)))
    image = Image.open(BytesIO(cleaned))
    assert (image.format, image.size, b"SECRET" in cleaned) == ("JPEG", (1800, 10), False)


@pytest.mark.parametrize(
    "content", [b"", b"<svg></svg>", b"%PDF-1.4", encoded("GIF"), encoded("JPEG", (900, 900))[:900]]
)
def test_other_and_damaged_files_are_refused(content):
    with pytest.raises(ValidationError, match="not a photo"):
        clean_photo(BytesIO(content))


def test_a_small_file_with_too_many_pixels_is_refused():
    with pytest.raises(ValidationError, match="too many pixels"):
        clean_photo(BytesIO(encoded("PNG", (5000, 3401), "1")))
