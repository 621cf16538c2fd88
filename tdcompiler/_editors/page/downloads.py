"""Makes the files that the page offers, without leaving any on disk."""

import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

# The report's charts are drawn under settings that all threads share.
_WRITING = threading.Lock()


def content_of(write: Callable[[Path], None], name: str) -> bytes:
    """What `write` puts in a file of this name. For that moment the file is in a folder that only the user can open."""
    with _WRITING, tempfile.TemporaryDirectory(prefix="tdcompiler-") as folder:
        file = Path(folder, name)
        write(file)
        return file.read_bytes()


def finish_writing() -> None:
    """Wait for a file that is being written, so that its folder is deleted before the process ends."""
    with _WRITING:
        pass
