"""Whose fault a failure is shown to be."""

import subprocess
import sys

import pytest
from support import run

import tdcompiler
from tdcompiler._cli import rule
from tdcompiler._diagnostics.record import UsageError


def fail_with(failure, monkeypatch):
    def command(_):
        raise failure

    monkeypatch.setattr(rule, "run", command)
    return run("rule")


@pytest.mark.parametrize("kind", [UsageError, tdcompiler.SolverError])
def test_our_own_errors_are_messages(kind, monkeypatch):
    assert fail_with(kind("no"), monkeypatch) == (2, "", "error: no\n")


@pytest.mark.parametrize("kind", [ValueError, RuntimeError])
def test_other_errors_are_not_the_users_mistake(kind, monkeypatch):
    with pytest.raises(kind):
        fail_with(kind("no"), monkeypatch)


def test_the_program_owns_up_to_an_internal_error():
    script = "from tdcompiler._cli import main, rule; rule.run = lambda _: int('x'); main.run()"
    done = subprocess.run([sys.executable, "-c", script, "rule"], capture_output=True, text=True, check=False)
    assert done.returncode == 70
    assert "ValueError" in done.stderr
    assert "a fault in tdcompiler" in done.stderr
