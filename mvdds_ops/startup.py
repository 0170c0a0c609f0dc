import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")

# A command that shows no page turns this off. The routes load the pages in any case.
loads_pages = True


def collect_seldom() -> None:
    """At the stock threshold of 700, collecting slows work that makes many objects, such as imports and migrations."""
    gc.set_threshold(50_000)


@contextmanager
def uncollected() -> Iterator[None]:
    """What a program builds at its start lives for good, and collecting among it only slows the start."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        collect_seldom()
        gc.enable()


def with_deep_stack(work: Callable[..., Result], *arguments: Any) -> Result:
    """Call `work` with room for all the calls under it.

    CPython keeps frames in 16 kB blocks. It gets a block from the system at every call that crosses the end of one,
    and gives it back on return. This function's frame is declared so large that half a megabyte is left in its block.
    """
    return work(*arguments)


with_deep_stack.__code__ = with_deep_stack.__code__.replace(co_stacksize=2**16)
