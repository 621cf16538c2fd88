"""Pauses Python's search for reference cycles.

The stages make millions of objects and no garbage, so that search would only double their time.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    # Only a caller that found it on touches it, so threads cannot leave it off between them.
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
