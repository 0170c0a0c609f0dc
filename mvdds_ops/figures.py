from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def png_of(figure: "Figure", **options: Any) -> bytes:
    """Lightly compressed, since a PDF compresses its pictures afresh."""
    figure.savefig(image := BytesIO(), format="png", pil_kwargs={"compress_level": 1}, **options)
    return image.getvalue()
