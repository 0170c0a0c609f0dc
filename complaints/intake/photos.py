"""Photos from the public. Only the pixels are kept: each is decoded and written out as a new JPEG."""

from io import BytesIO
from typing import IO, Any

from django.core.exceptions import ValidationError
from django.core.files.uploadhandler import FileUploadHandler, SkipFile
from django.utils.translation import gettext as _

MAX_PHOTOS = 4
MAX_PHOTO_MB = 15
# A JPEG can be decoded at a fraction of its size. The other formats take their full size in memory.
MAX_JPEG_MEGAPIXELS, MAX_OTHER_MEGAPIXELS = 51, 17
STORED_SIDE_PX = 1800
MEDIA_TYPES = "image/jpeg,image/png,image/webp"


def clean_photo(file: IO[bytes]) -> bytes:
    """An upright JPEG with no metadata. Raises ValidationError, in the customer's language."""
    from PIL import Image, ImageOps

    too_many_pixels = ValidationError(_("A photo has too many pixels. Send a smaller copy, or leave it out."))
    try:
        with Image.open(file, formats=["JPEG", "PNG", "WEBP"]) as image:
            limit = MAX_JPEG_MEGAPIXELS if image.format in ("JPEG", "MPO") else MAX_OTHER_MEGAPIXELS
            if image.width * image.height > limit * 1e6:
                raise too_many_pixels
            image.thumbnail((STORED_SIDE_PX, STORED_SIDE_PX), reducing_gap=1.0)
            upright = ImageOps.exif_transpose(image).convert("RGBA")
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise too_many_pixels from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise ValidationError(_("A file is not a photo that we can read. Send JPEG, PNG or WebP photos.")) from None
    # A new image, because Pillow carries comments and profiles over from the one that it read.
    bare = Image.new("RGB", upright.size, "white")
    bare.paste(upright, mask=upright)
    bare.save(output := BytesIO(), "JPEG", quality=85)
    return output.getvalue()


class PhotoLimits(FileUploadHandler):
    """Stops storing an upload at the limits, and lets the rest of the form through so that it is not lost."""

    count = 0
    exceeded = False

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.count += 1

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes:
        if self.count > MAX_PHOTOS or start + len(raw_data) > MAX_PHOTO_MB * 2**20:
            self.exceeded = True
            raise SkipFile
        return raw_data

    def file_complete(self, file_size: int) -> None:
        return None
