"""Says why python-mip, or a solver of its, cannot be loaded."""

import importlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager

from tdcompiler._solve.solvers.solver import SolverError


def require_python_mip(method: str) -> None:
    """Raises SolverError unless python-mip can be imported."""
    try:
        importlib.import_module("mip")
    except ImportError as error:
        if error.name != "mip":
            raise SolverError(f"{method} needs python-mip, which cannot be loaded: {error}") from error
        raise SolverError(
            f"{method} needs python-mip, which is not installed. Install it with `pip install mip`, or, "
            "where it has no wheel, use to_arrays(), shadow() or write()"
        ) from error


class _Reasons(logging.Handler):
    """python-mip logs why a solver's library did not load, and fails later with an error that does not say."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.logged: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.logged.append(record.getMessage())


@contextmanager
def loading_solver(solver: str) -> Iterator[None]:
    """Turns a failure to make a python-mip model into a SolverError with the solver's own reason."""
    reasons = _Reasons()
    logger = logging.getLogger("mip")
    logger.addHandler(reasons)
    try:
        yield
    except Exception as error:
        reason = " ".join(reasons.logged) or str(error)
        raise SolverError(f"python-mip cannot load the solver {solver}: {' '.join(reason.split())}") from error
    finally:
        logger.removeHandler(reasons)
