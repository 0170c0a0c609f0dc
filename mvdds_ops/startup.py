import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """What a program builds at its start lives for good, and collecting among it only slows the start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        # At the stock threshold of 700, collecting slows work that makes many objects, such as migrations.
        gc.set_threshold(50_000)
        gc.enable()
