"""Pausing Python's garbage collector while many objects are made that all stay."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused(*, ageing: bool = False) -> Iterator[None]:
    """It would look them all over again and again, which takes up to half of the time for a large plan.

    With `ageing`, all objects count as old afterwards, so that it does not look them over at once either.
    """
    if was_on := gc.isenabled():  # or else the thread that paused it may be just about to turn it on again
        gc.disable()
    try:
        yield
    finally:
        if was_on:
            if ageing and not gc.get_freeze_count():
                gc.freeze()
                gc.unfreeze()
            gc.enable()
