"""A name has one meaning throughout the package."""

import ast
import re
from collections import defaultdict

from support import ROOT

PACKAGE = ROOT / "tdcompiler"


def defined_types(path):
    """The names of a file's classes, and of its aliases for types."""
    module = ast.parse(path.read_text(encoding="utf-8"))
    yield from (node.name for node in ast.walk(module) if isinstance(node, ast.ClassDef))
    for node in module.body:
        if isinstance(node, ast.Assign) and "TypeVar" not in ast.unparse(node.value):
            yield from (name for name in map(ast.unparse, node.targets) if re.fullmatch(r"_?[A-Z][a-z]\w*", name))


def test_no_two_types_have_one_name():
    files_with = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for name in defined_types(path):
            files_with[name.lstrip("_")].append(path.relative_to(PACKAGE).as_posix())
    assert {"Blueprint", "Indexes"} <= files_with.keys()
    assert {name: files for name, files in files_with.items() if len(files) > 1} == {}
