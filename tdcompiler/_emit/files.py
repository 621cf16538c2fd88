"""Writes a model in the format that a file's name asks for."""

from pathlib import Path

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._emit.lp import lp_text
from tdcompiler._emit.mps import mps_text
from tdcompiler._files import StrPath, replacing
from tdcompiler._lower.linear import LinearModel

_FORMATS = {".lp": lp_text, ".mps": mps_text}


def check_model_name(path: StrPath) -> None:
    if Path(path).suffix.lower() not in _FORMATS:
        raise UsageError(f"the name of a model file must end in .lp or .mps, and {path} does not")


def write_model(model: LinearModel, path: StrPath) -> None:
    check_model_name(path)
    with replacing(path) as file:
        file.writelines(_FORMATS[Path(path).suffix.lower()](model))
