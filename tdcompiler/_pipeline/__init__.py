"""The stages in order. The API, the command line and the editors all come through `analyse`."""

from tdcompiler._pipeline.analysis import Analysis, analyse
from tdcompiler._pipeline.loaded_bank import LoadedBank
from tdcompiler._pipeline.sources import Sources

__all__ = ["Analysis", "LoadedBank", "Sources", "analyse"]
