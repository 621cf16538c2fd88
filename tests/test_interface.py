"""The public interface is what docs/api.md lists. Names may join these lists, and never leave them."""

import inspect
import json
import pickle
import re
import typing

import mip
import pytest
from support import ROOT, blueprint, run, save

import tdcompiler
from tdcompiler._emit.python_mip import OwnVariables

PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
CODE_ON_PAGE = " ".join(re.findall(r"`([^`\n]+)`", PAGE))

TABLES = "constraints items stimuli"
READING = "pool join reference reference_form encoding columns model scale"
COMMON = f"{READING} on off forms max_use max_overlap"
GOALS = "maximize minimize max_info target_info target_score"
# The positional arguments, and then the keywords.
FUNCTIONS = {
    "compile": (TABLES, f"{COMMON} {GOALS}"),
    "lint": (TABLES, f"{COMMON} solve time_limit"),
    "assemble": (TABLES, f"{COMMON} {GOALS} keep nearest time_limit gap tolerance seed solver cut population"),
    "verify": (TABLES, f"{COMMON} form cut population time_limit"),
    "substitutes": (TABLES, f"{COMMON} {GOALS} form item top"),
    "match": ("condition items", READING),
    "parse": ("condition", ""),
}
METHODS = {
    "Model.write": ("path", ""),
    "Model.to_mip": ("solver", ""),
    "Model.add_to": ("mip_model", "items stimuli prefix"),
    "Model.to_arrays": ("", ""),
    "Model.order": ("items form", ""),
    "Model.information": ("theta", ""),
    "Model.expected_score": ("theta", ""),
    "Model.probabilities": ("theta", ""),
    "Model.shadow": ("", "gap time_limit"),
    "Shadow.solve": ("values given without", ""),
    "Assembly.write": ("path", "partial"),
    "Assembly.write_report": ("path", "partial"),
    "Verification.write": ("path", ""),
    "Verification.write_report": ("path", ""),
}
CALLS = FUNCTIONS | METHODS

BY_ID = "items stimuli forms form_stimuli form_positions form_names rows slack objective penalty"
MATRIX = "data indices indptr shape row_lower row_upper lower upper integer maximize"
FOR_KEEP = "changes changes_are_fewest"
FOR_NEAREST = "bound_changes bound_changes_are_smallest to_write to_write_is_least"
FOR_OPTIONS = f"{FOR_KEEP} {FOR_NEAREST} most_forms"
# The members that are no methods. Those that only `__init__` sets have a test of their own.
FIELDS = {
    "Model": "item_ids stimulus_ids",
    "Shadow": "timed_out",
    "Handles": BY_ID,
    "Arrays": f"{BY_ID} {MATRIX} names row_names",
    "Assembly": f"status objective bound gap penalty forms partial_forms rows diagnostics record {FOR_OPTIONS}",
    "Status": "OPTIMAL FEASIBLE INFEASIBLE NEAREST OUT_OF_TIME",
    "Verification": "ok objective penalty forms rows diagnostics record",
    "JobRecord": "version libraries command inputs options reading settings caveats",
    "JobInput": "option name sheet sha256",
    "Substitutes": "diagnostics",
    "Substitute": "form position item objective",
    "Form": "name items objective penalty rows cuts reliability scores",
    "CutScore": "theta expected_score raw sem accuracy consistency",
    "ScoreConversion": "raw theta sem eap eap_sd share",
    "Outcome": "constraint type what condition group lower upper value ok items penalty reference",
    "FormChange": "form removed added",
    "BoundChange": "constraint field old new row text",
    "Remedy": "changes forms gives_forms",
    "Shortage": "constraint what count kind",
    "Node": "span children",
    "Diagnostic": "code severity message help path sheet row field cell constraints span fix remedies",
    "Severity": "ERROR WARNING NOTE",
    "Span": "line column end_line end_column",
    "Fix": "title safe span text",
    "BlueprintError": "",
    "NoFormError": "",
    "SolverError": "",
}

BANK_FLAGS = "items pool join reference reference-form column model scale encoding"
COMMON_FLAGS = f"{BANK_FLAGS} stimuli on off strict notes ignore forms max-use max-overlap"
GOAL_FLAGS = "maximize minimize max-info target-info target-score"
FORM_FLAGS = f"{COMMON_FLAGS} cut population"
COMMANDS = {
    "lint": f"{COMMON_FLAGS} solve time-limit format fix unsafe-fixes diff annotate only-blueprints",
    "compile": f"{COMMON_FLAGS} {GOAL_FLAGS} output",
    "assemble": f"{FORM_FLAGS} {GOAL_FLAGS} output report format nearest keep time-limit gap tolerance seed solver",
    "verify": f"{FORM_FLAGS} form output report format time-limit",
    "substitutes": f"{COMMON_FLAGS} {GOAL_FLAGS} form item top format",
    "watch": f"{BANK_FLAGS} stimuli on off no-browser port",
    "match": BANK_FLAGS,
    "rule": "",
    "example": "",
    "lsp": "stdio clientProcessId",
}


def undocumented(names):
    return [name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", CODE_ON_PAGE)]


def public(name):
    owner, _, member = name.partition(".")
    found = getattr(tdcompiler, owner)
    return getattr(found, member) if member else found


def own_bases(cls):
    return [base for base in cls.__mro__ if base.__module__.startswith("tdcompiler")]


def test_the_names():
    assert sorted(tdcompiler.__all__) == sorted([*FUNCTIONS, *FIELDS])
    assert not undocumented([*tdcompiler.__all__, "BlueprintModel", "__version__"])
    assert issubclass(tdcompiler.BlueprintModel, mip.Model)


@pytest.mark.parametrize("name", CALLS)
def test_the_arguments(name):
    positional, keywords = CALLS[name]
    parameters = [p for p in inspect.signature(public(name)).parameters.values() if p.name != "self"]
    assert [p.name for p in parameters if p.kind is not p.KEYWORD_ONLY] == positional.split()
    assert {p.name for p in parameters if p.kind is p.KEYWORD_ONLY} == set(keywords.split())
    assert not undocumented(p.name for p in parameters)


@pytest.mark.parametrize("name", FIELDS)
def test_the_members(name):
    members = set()
    for base in own_bases(public(name)):
        members |= {*vars(base), *inspect.get_annotations(base), *getattr(base, "__members__", ())}
    members = {member for member in members if not member.startswith("_")}
    methods = [method.removeprefix(f"{name}.") for method in METHODS if method.startswith(f"{name}.")]
    assert members == {*FIELDS[name].split(), *methods}
    assert not undocumented(members)


def test_the_members_that_only_instances_have(bank):
    model = tdcompiler.compile(blueprint(("Number", "Item", "", 1, 1)), bank)
    assert model.diagnostics == []
    assert isinstance(model.to_mip().handles, tdcompiler.Handles)
    with pytest.raises(tdcompiler.NoFormError) as raised:
        model.shadow().solve([1] * len(bank), given=["I1", "I2"])
    assert (raised.value.constraints, raised.value.given, raised.value.without) == (["C1"], ["I1", "I2"], [])


def hints_of(name):
    """The type of each argument and of the result, or of each field."""
    found = public(name)
    # Modules import some types only for type checkers, to start sooner.
    known = {"mip": mip, "OwnVariables": OwnVariables, "Shadow": tdcompiler.Shadow}
    known["BlueprintModel"] = tdcompiler.BlueprintModel
    hints = typing.get_type_hints(found, localns=known)
    if inspect.isclass(found):
        for field, member in inspect.getmembers(found, lambda member: isinstance(member, property)):
            hints[field] = typing.get_type_hints(member.fget, localns=known)["return"]
    return {field: hint for field, hint in hints.items() if not field.startswith("_")}


def types_in(hint):
    """A type and all its parts. What numpy's own aliases are made of is numpy's matter."""
    yield hint
    if "numpy" not in getattr(hint, "__module__", ""):
        for part in typing.get_args(hint):
            yield from types_in(part)


@pytest.mark.parametrize("name", [*CALLS, *FIELDS])
def test_types_are_real_and_those_of_results_are_exported(name):
    hints = hints_of(name)
    if name in CALLS:
        assert set(hints) == {*" ".join(CALLS[name]).split(), "return"}
    for field, hint in hints.items():
        parts = list(types_in(hint))
        assert typing.Any not in parts, field
        assert object not in parts, field
        if field == "return" or name in FIELDS:
            ours = [part for part in parts if inspect.isclass(part) and own_bases(part)]
            assert [part for part in ours if getattr(tdcompiler, part.__name__, None) is not part] == []


def test_the_commands():
    assert set(re.findall(r"^    (\w+)", run("--help").out, re.MULTILINE)) == set(COMMANDS)
    assert not undocumented(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_the_options(command):
    options = set(re.findall(r"^  (?:-\w[^,]*, )?--([\w-]+)", run(command, "--help").out, re.MULTILINE))
    assert options == {"help", *COMMANDS[command].split()}
    assert not undocumented(f"--{option}" for option in options)


def assert_fields(content, name, but=""):
    assert set(content) == set(FIELDS[name].split()) - set(but.split())


@pytest.fixture
def printed(tmp_path, monkeypatch, bank):
    """Runs a command on a blueprint of one row, and gives its exit status and its JSON."""
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "items.csv", bank)
    save(tmp_path / "form.csv", [{"ID": "I1"}])

    def printed(command, row, *options):
        save(tmp_path / "constraints.csv", blueprint(row))
        done = run(command, "constraints.csv", "--format", "json", *options)
        return done.status, json.loads(done.out)

    return printed


def test_the_json_of_lint(printed):
    status, [found, *_] = printed("lint", ("Number", "Item", "STEP = 1", 1, 1))
    assert status == 1
    assert_fields(found, "Diagnostic")
    assert_fields(found["span"], "Span")
    assert_fields(found["fix"], "Fix")


def test_the_json_of_verify(printed):
    status, content = printed("verify", ("Number", "Item", "", 1, 1), "--form", "form.csv")
    assert (status, content["ok"]) == (0, True)
    assert_fields(content, "Verification")
    assert_fields(content["forms"][0], "Form")
    assert_fields(content["forms"][0]["rows"][0], "Outcome")


def test_the_json_of_assemble(printed):
    status, content = printed("assemble", ("Number", "Item", "", 2, 2), "--keep", "form.csv")
    assert (status, content["status"]) == (0, "optimal")
    assert_fields(content, "Assembly", but=f"{FOR_NEAREST} most_forms")
    assert_fields(content["changes"][0], "FormChange")

    status, content = printed("assemble", ("Number", "Item", "", 13, 13), "--nearest")
    assert (status, content["status"]) == (1, "nearest")
    assert_fields(content, "Assembly", but=f"{FOR_KEEP} most_forms")
    assert_fields(content["bound_changes"][0], "BoundChange")
    assert_fields(content["to_write"][0], "Shortage")


def test_the_json_of_input_with_errors(printed):
    row = ("Number", "Item", "NOTHING == 1", 1, 1)
    status, content = printed("assemble", row)
    assert (status, content["status"], content["forms"]) == (1, "error", [])
    assert_fields(content, "Assembly", but=FOR_OPTIONS)

    status, content = printed("verify", row, "--form", "form.csv")
    assert (status, content["ok"], content["forms"]) == (1, False, [])
    assert_fields(content, "Verification")


def test_an_error_holds_every_diagnostic_and_can_cross_processes():
    rows = blueprint(("Number", "Item", "A = 1", 1, 1), ("Exclude", "Item", "A == 9"), ("Sum", "Item", "ID", 0, 1))
    with pytest.raises(tdcompiler.BlueprintError) as raised:
        tdcompiler.compile(rows, [{"ID": "Q1", "A": 1}])
    copy = pickle.loads(pickle.dumps(raised.value))
    assert copy.diagnostics == raised.value.diagnostics
    assert [d.severity for d in copy.diagnostics] == ["error", "warning", "error"]
    assert str(copy).count("error[") == 2
