"""Runs one command, and turns every expected failure into a message and an exit status."""

import contextlib
import gc
import importlib
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from tdcompiler._cli.parser import parse_arguments

INTERNAL_ERROR = 70
INTERRUPTED = 130


def run() -> NoReturn:
    """The `tdcompiler` program."""
    # Starting threads for linear algebra that we never do takes a good part of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = main(sys.argv[1:])
    except Exception:
        import traceback

        traceback.print_exc()
        print("internal error: this is a fault in tdcompiler, and not in your files or options", file=sys.stderr)
        status = INTERNAL_ERROR
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    # Freeing a large bank object by object would take longer than writing its model.
    os._exit(status)


def main(words: Sequence[str]) -> int:
    """The exit status of a command. An exception that is not the user's mistake passes through."""
    try:
        arguments = parse_arguments(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    try:
        status: int = importlib.import_module(f"tdcompiler._cli.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\ninterrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        return 1
    except OSError as failure:
        return _refuse(f"cannot write {failure.filename or 'the output'}: {(failure.strerror or str(failure)).lower()}")
    except MemoryError:
        return _refuse("there is not enough memory for this input")
    except (ValueError, RuntimeError) as failure:
        return _explain(failure, arguments)
    return status


def _explain(failure: Exception, arguments: Namespace) -> int:
    """Show one of our own errors, and raise any other. The imports wait, to keep `--help` quick."""
    from tdcompiler._cli.show import exit_status, show
    from tdcompiler._diagnostics.record import BlueprintError, UsageError
    from tdcompiler._options.errors import OptionError

    if isinstance(failure, BlueprintError):
        show(failure.diagnostics, arguments)
        return exit_status(failure.diagnostics, arguments)
    if isinstance(failure, OptionError):
        from tdcompiler._cli.job_flags import flag_of

        return _refuse(failure.worded(flag_of))
    if isinstance(failure, UsageError):
        return _refuse(str(failure))
    from tdcompiler import SolverError

    if isinstance(failure, SolverError):
        return _refuse(str(failure))
    raise failure


def _refuse(message: str) -> int:
    print(f"error: {message}", file=sys.stderr)
    return 2
