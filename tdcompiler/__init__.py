"""Compile, lint and assemble the constraint tables of automated test assembly.

The names in `__all__` are the public interface. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tdcompiler._api.assemble import assemble
    from tdcompiler._api.assembly import Assembly
    from tdcompiler._api.conditions import match, parse
    from tdcompiler._api.form import Form
    from tdcompiler._api.lint import lint
    from tdcompiler._api.model import Model, compile
    from tdcompiler._api.substitutes import Substitute, Substitutes, substitutes
    from tdcompiler._api.verify import Verification, verify
    from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Fix, Severity, Span
    from tdcompiler._diagnostics.remedy import BoundChange, Remedy
    from tdcompiler._emit.arrays import Arrays
    from tdcompiler._emit.handles import Handles
    from tdcompiler._emit.python_mip import BlueprintModel as BlueprintModel
    from tdcompiler._forms.outcomes import Outcome
    from tdcompiler._forms.record import JobInput, JobRecord
    from tdcompiler._forms.scores import CutScore, ScoreConversion
    from tdcompiler._parse.nodes import Node
    from tdcompiler._shadow.no_form import NoFormError
    from tdcompiler._shadow.shadow import Shadow
    from tdcompiler._solve.explain.to_write import Shortage
    from tdcompiler._solve.job import Status
    from tdcompiler._solve.keep.earlier import FormChange
    from tdcompiler._solve.solvers.solver import SolverError

__version__ = "0.1.0"
__all__ = [
    "Arrays",
    "Assembly",
    "BlueprintError",
    "BoundChange",
    "CutScore",
    "Diagnostic",
    "Fix",
    "Form",
    "FormChange",
    "Handles",
    "JobInput",
    "JobRecord",
    "Model",
    "NoFormError",
    "Node",
    "Outcome",
    "Remedy",
    "ScoreConversion",
    "Severity",
    "Shadow",
    "Shortage",
    "SolverError",
    "Span",
    "Status",
    "Substitute",
    "Substitutes",
    "Verification",
    "assemble",
    "compile",
    "lint",
    "match",
    "parse",
    "substitutes",
    "verify",
]

# Each name is loaded when first used, so that `tdcompiler --help` need not wait for numpy.
_HOMES = {
    "_api.assemble": ("assemble",),
    "_api.assembly": ("Assembly",),
    "_api.conditions": ("match", "parse"),
    "_api.form": ("Form",),
    "_api.lint": ("lint",),
    "_api.substitutes": ("Substitute", "Substitutes", "substitutes"),
    "_api.verify": ("Verification", "verify"),
    "_api.model": ("Model", "compile"),
    "_diagnostics.record": ("BlueprintError", "Diagnostic", "Fix", "Severity", "Span"),
    "_diagnostics.remedy": ("BoundChange", "Remedy"),
    "_emit.arrays": ("Arrays",),
    "_emit.handles": ("Handles",),
    "_emit.python_mip": ("BlueprintModel",),  # not in `__all__`, because python-mip may be missing
    "_solve.keep.earlier": ("FormChange",),
    "_forms.outcomes": ("Outcome",),
    "_forms.scores": ("CutScore", "ScoreConversion"),
    "_forms.record": ("JobInput", "JobRecord"),
    "_parse.nodes": ("Node",),
    "_shadow.no_form": ("NoFormError",),
    "_shadow.shadow": ("Shadow",),
    "_solve.explain.to_write": ("Shortage",),
    "_solve.job": ("Status",),
    "_solve.solvers.solver": ("SolverError",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"tdcompiler.{home}"), name)
        raise AttributeError(f"module 'tdcompiler' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
