"""A library that happens to be installed here must not be missing from a user's installation."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

# pygls fixes the version of its protocol's types.
COMES_WITH_ANOTHER = {"lsprotocol"}


def imported_libraries():
    modules = set()
    for path in (ROOT / "tdcompiler").rglob("*.py"):
        if "node_modules" in path.parts:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    return {module.partition(".")[0] for module in modules} - {"tdcompiler", *sys.stdlib_module_names}


def dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [Requirement(needed) for needed in project["dependencies"]]


def test_the_dependencies_are_what_the_package_imports():
    declared = {canonicalize_name(needed.name) for needed in dependencies()}
    distributions = packages_distributions()
    needed = {canonicalize_name(distributions[library][0]) for library in imported_libraries() - COMES_WITH_ANOTHER}
    assert needed == declared


@pytest.mark.parametrize(
    ("system", "release", "newest_with_a_wheel"),
    [
        ("darwin", "21.6.0", "1.1.20240702"),
        ("darwin", "22.6.0", "1.1.20251105"),
        ("darwin", "23.6.0", "1.1.20251105"),
        ("darwin", "24.0.0", "1.1.20261208"),
        ("linux", "5.15.0-23.generic", "1.1.20261208"),
        ("win32", "11", "1.1.20261208"),
    ],
)
def test_pip_takes_a_google_re2_that_has_a_wheel(system, release, newest_with_a_wheel):
    platform = {"sys_platform": system, "platform_release": release}
    versions = ["1.1.20240702", "1.1.20250805", "1.1.20251105", "1.1.20261208"]
    for needed in dependencies():
        if needed.name == "google-re2" and (needed.marker is None or needed.marker.evaluate(platform)):
            versions = list(needed.specifier.filter(versions))
    assert versions[-1] == newest_with_a_wheel
