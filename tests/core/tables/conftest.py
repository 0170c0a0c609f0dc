import pytest

from mvdds_ops.core.tables import delimited, delimited_fast, sheet


@pytest.fixture(params=["plain", "arrow", "chunked"])
def each_path(request, monkeypatch):
    """Small files take each of the routes that large ones do, in blocks of a few rows."""
    if request.param == "arrow":
        monkeypatch.setattr(delimited, "FAST_PATH_BYTES", 0)
        monkeypatch.setattr(delimited_fast, "BLOCK_BYTES", 50)
    if request.param == "chunked":
        monkeypatch.setattr(sheet, "ROWS_PER_CHUNK", 2)
