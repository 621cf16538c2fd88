import gc
import os
import signal

import pytest
from support import ROOT

# The tests start hundreds of programs, each of which would otherwise compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# Nor should each of them start threads for linear algebra.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """The collected tests and the libraries stay alive, so the search for reference cycles can pass them over."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _hear_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, and the programs that the tests start would inherit that."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture
def monkeypatch(monkeypatch):
    """pytest's fixture, for the system and other libraries. It refuses to patch our own names."""
    patch = monkeypatch.setattr

    def patch_unless_ours(target, *arguments, **options):
        owner = target if isinstance(target, str) else getattr(target, "__module__", None) or target.__name__
        assert not owner.startswith("tdcompiler"), "pass an argument or a fake, and patch nothing of tdcompiler"
        patch(target, *arguments, **options)

    monkeypatch.setattr = patch_unless_ours
    return monkeypatch


@pytest.fixture(scope="session")
def examples():
    return ROOT / "tdcompiler" / "_examples"


@pytest.fixture
def bank():
    """Twelve items. The first two are the best by VALUE, and every third is of KIND a."""
    return [{"ID": f"I{n}", "KIND": "abc"[n % 3], "VALUE": str(13 - n), "STEP": str(n % 4)} for n in range(1, 13)]
