"""Compile, lint and assemble the constraint tables of automated test assembly.

The names in `__all__` are the public interface. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tdcompiler._api.checking import lint, match, parse
    from tdcompiler._api.forms import Assembly, Form, Verification, assemble, verify
    from tdcompiler._api.model import Model, compile
    from tdcompiler._diagnostics.record import BlueprintError, Diagnostic
    from tdcompiler._solve.solver import SolverError

__version__ = "0.1.0"
__all__ = [
    "Assembly",
    "BlueprintError",
    "Diagnostic",
    "Form",
    "Model",
    "SolverError",
    "Verification",
    "assemble",
    "compile",
    "lint",
    "match",
    "parse",
    "verify",
]

# Each name is loaded when first used, so that `tdcompiler --help` need not wait for numpy.
_HOMES = {
    "_api.checking": ("lint", "match", "parse"),
    "_api.forms": ("Assembly", "Form", "Verification", "assemble", "verify"),
    "_api.model": ("Model", "compile"),
    "_diagnostics.record": ("BlueprintError", "Diagnostic"),
    "_solve.solver": ("SolverError",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"tdcompiler.{home}"), name)
        raise AttributeError(f"module 'tdcompiler' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
