"""Where python-mip is installed, and what is said where it cannot be used. `.ci/lean` tries a real lean install."""

import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from support import ROOT, blueprint

import tdcompiler

ONE_OF_TWO = blueprint(("Number", "Item", "", 1, 1)), [{"ID": "A"}, {"ID": "B"}]


@pytest.mark.parametrize(
    ("system", "machine", "release", "has_wheel"),
    [
        ("linux", "x86_64", "6.5.0-1025-azure", True),
        ("linux", "aarch64", "5.15.0-23.generic", True),
        ("linux", "ppc64le", "6.1.0", False),
        ("win32", "AMD64", "10", True),
        ("win32", "ARM64", "11", False),
        ("darwin", "x86_64", "19.6.0", False),
        ("darwin", "arm64", "23.6.0", False),
        ("darwin", "arm64", "24.0.0", True),
        ("darwin", "x86_64", "25.1.0", True),
    ],
)
def test_python_mip_is_a_dependency_where_it_installs(system, machine, release, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    (python_mip,) = (needed for needed in map(Requirement, project["dependencies"]) if needed.name == "mip")
    platform = {"sys_platform": system, "platform_machine": machine, "platform_release": release}
    assert python_mip.marker.evaluate(platform) == has_wheel


def test_what_needs_python_mip_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "mip", None)
    model = tdcompiler.compile(*ONE_OF_TWO)
    with pytest.raises(tdcompiler.SolverError, match=r"to_mip\(\) needs python-mip.*pip install mip"):
        model.to_mip()
    with pytest.raises(tdcompiler.SolverError, match=r"add_to\(\) needs python-mip"):
        model.add_to(None)
    assert model.shadow().solve([1, 2]) == ["B"]


def test_a_shadow_test_says_why_highs_cannot_be_loaded(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(tdcompiler.SolverError, match="HiGHS cannot be loaded: import of highspy halted"):
        tdcompiler.compile(*ONE_OF_TWO).shadow()


def test_to_mip_shows_the_reason_that_python_mip_only_logs(tmp_path):
    library = tmp_path / "not_a_library.so"
    library.write_text("text", "ascii")
    code = f"import tdcompiler; tdcompiler.compile(*{ONE_OF_TWO}).to_mip()"
    settings = os.environ | {"PMIP_CBC_LIBRARY": str(library)}
    done = subprocess.run([sys.executable, "-c", code], env=settings, capture_output=True, text=True)
    last_line = done.stderr.splitlines()[-1]
    assert "SolverError: python-mip cannot load the solver CBC" in last_line
    assert library.name in last_line
