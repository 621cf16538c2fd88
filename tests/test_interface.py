"""The public interface is what docs/api.md lists. Names may join these lists, and never leave them."""

import inspect
import pickle
import re

import pytest
from support import ROOT, blueprint, run

import tdcompiler

PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
TABLES, SWITCHES = "constraints items stimuli", "on off encoding columns model scale"
MODELLING = "pool maximize minimize max_info target_info target_score forms max_use max_overlap"
# The positional arguments, and then the keywords.
FUNCTIONS = {
    "compile": (TABLES, f"{MODELLING} {SWITCHES}"),
    "lint": (TABLES, f"solve pool time_limit {SWITCHES}"),
    "assemble": (TABLES, f"{MODELLING} time_limit gap tolerance seed solver {SWITCHES}"),
    "verify": (TABLES, f"form pool max_use max_overlap {SWITCHES}"),
    "match": ("condition items", "encoding"),
    "parse": ("condition", ""),
}
CLASSES = {
    "Model": "write to_mip add_to to_arrays order item_ids stimulus_ids",
    "Assembly": "status objective bound gap forms diagnostics write write_report",
    "Verification": "ok forms diagnostics",
    "Form": "items objective rows",
    "Diagnostic": "code severity message help path sheet row field cell constraints span fix",
    "BlueprintError": "",
    "SolverError": "",
}
SHARED = "items stimuli encoding on off strict notes ignore"
OBJECTIVES = "output pool maximize minimize max-info target-info target-score forms max-use max-overlap"
COMMANDS = {
    "compile": f"{SHARED} {OBJECTIVES}",
    "assemble": f"{SHARED} {OBJECTIVES} report format time-limit gap tolerance seed solver",
    "lint": f"{SHARED} pool solve time-limit format fix unsafe-fixes diff annotate",
    "verify": f"{SHARED} pool form format max-use max-overlap",
    "match": "items encoding",
    "rule": "",
    "example": "",
    "lsp": "stdio",
}


def undocumented(names):
    return [name for name in names if not re.search(rf"[`( ]{name}\b", PAGE)]


def test_the_names():
    assert sorted(tdcompiler.__all__) == sorted([*FUNCTIONS, *CLASSES])
    assert not undocumented(tdcompiler.__all__)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_arguments(name):
    parameters = inspect.signature(getattr(tdcompiler, name)).parameters.values()
    assert [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY] == FUNCTIONS[name][0].split()
    assert {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} == set(FUNCTIONS[name][1].split())
    assert not undocumented(p.name for p in parameters)


@pytest.mark.parametrize("name", CLASSES)
def test_the_members(name):
    members = {member for member in vars(getattr(tdcompiler, name)) if not member.startswith("_")}
    assert members == set(CLASSES[name].split())
    assert not undocumented(members)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_options(command):
    options = set(re.findall(r"^  (?:-\w[^,]*, )?--([\w-]+)", run(command, "--help").out, re.MULTILINE))
    assert options == {"help", *COMMANDS[command].split()}


def test_an_error_holds_every_diagnostic_and_can_cross_processes():
    rows = blueprint(("Number", "Item", "A = 1", 1, 1), ("Exclude", "Item", "A == 9"), ("Sum", "Item", "ID", 0, 1))
    with pytest.raises(tdcompiler.BlueprintError) as raised:
        tdcompiler.compile(rows, [{"ID": "Q1", "A": 1}])
    copy = pickle.loads(pickle.dumps(raised.value))
    assert copy.diagnostics == raised.value.diagnostics
    assert [d.severity for d in copy.diagnostics] == ["error", "warning", "error"]
    assert str(copy).count("error[") == 2
