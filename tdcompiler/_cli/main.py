"""Runs one command, and turns every expected failure into a message and an exit status."""

import contextlib
import errno
import gc
import importlib
import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from tdcompiler._cli.parser import parse_arguments
from tdcompiler._cli.signals import Terminated, raise_on_ending_signals

INTERNAL_ERROR = 70
INTERRUPTED = 130


def run() -> NoReturn:
    """The `tdcompiler` program."""
    # Starting threads for linear algebra that we never do takes a good part of a short run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a pipe or a file in its code page, which lacks most letters.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    # The language server writes no file, and its threads wait for the editor, so a signal may end it at once.
    if sys.argv[1:2] != ["lsp"]:
        raise_on_ending_signals()
    status = INTERNAL_ERROR
    try:
        status = main(sys.argv[1:])
    except Terminated as ending:
        ending.end_process()
    except Exception:
        import traceback

        traceback.print_exc()
        print("internal error: this is a fault in tdcompiler, and not in your files or options", file=sys.stderr)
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
        return _run_command(arguments)
    except OSError as failure:
        if is_closed_pipe(failure):
            return 1
        raise


def _run_command(arguments: Namespace) -> int:
    try:
        status: int = importlib.import_module(f"tdcompiler._cli.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except Terminated:
        raise
    except KeyboardInterrupt:
        print("\ninterrupted", file=sys.stderr)
        return INTERRUPTED
    except OSError as failure:
        if is_closed_pipe(failure):
            raise
        return _refuse(f"cannot write {failure.filename or 'the output'}: {(failure.strerror or str(failure)).lower()}")
    except MemoryError:
        return _refuse("there is not enough memory for this input")
    except (ValueError, RuntimeError) as failure:
        return _explain(failure, arguments)
    return status


def is_closed_pipe(failure: OSError) -> bool:
    """Whether the reader of our output has gone, as `head` does. Windows calls that an invalid argument."""
    is_invalid_argument = os.name == "nt" and failure.errno == errno.EINVAL and failure.filename is None
    return isinstance(failure, BrokenPipeError) or is_invalid_argument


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
