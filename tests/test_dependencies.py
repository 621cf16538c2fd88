"""A library that happens to be installed here must not be missing from a user's installation."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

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


def test_the_dependencies_are_what_the_package_imports():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {canonicalize_name(Requirement(needed).name) for needed in project["dependencies"]}
    distributions = packages_distributions()
    needed = {canonicalize_name(distributions[library][0]) for library in imported_libraries() - COMES_WITH_ANOTHER}
    assert needed == declared
