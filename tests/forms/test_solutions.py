"""The way back from a solver's solution file to forms."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import blueprint, run, table

import tdcompiler

FOLDER = Path(__file__).parent / "solutions"
TABLES = FOLDER / "constraints.csv", FOLDER / "items.csv"
SOLVED = sorted(path.name for path in FOLDER.glob("*.*") if path not in TABLES and path.suffix != ".md")
LONG_ID = "A very long name that goes on and on until it is longer than the longest name that a solver takes"
OPTIMUM = {"Long": ["a,b", "Élève 1", "7.RP-a", "007"], "Short": ["s_1", "x2_a", LONG_ID]}


def forms_in(result):
    return {form.name: form.items for form in result.forms}


def refusal(path, tables=TABLES):
    with pytest.raises(tdcompiler.BlueprintError) as raised:
        tdcompiler.verify(*tables, form=path)
    (error,) = [found for found in raised.value.diagnostics if found.severity == "error"]
    assert error.code == "bad-solution"
    return error.message


def test_each_solver_has_a_file():
    assert {name.partition(".")[0] for name in SOLVED} >= {"highs", "cbc", "glpk", "scip", "gurobi", "cplex"}


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize("name", SOLVED)
def test_a_file_is_known_by_its_content(name, line_end, tmp_path):
    (tmp_path / "answer").write_bytes((FOLDER / name).read_bytes().replace(b"\n", line_end))
    result = tdcompiler.verify(*TABLES, form=tmp_path / "answer")
    assert forms_in(result) == OPTIMUM
    assert (result.ok, result.objective, result.penalty) == (True, 41.75, 0.25)


@pytest.mark.parametrize("path", sorted((FOLDER / "unsolved").iterdir()), ids=lambda path: path.name)
def test_a_solver_that_found_nothing(path):
    assert "found no solution" in refusal(path)


@pytest.mark.parametrize("name", ["highs.sol", "highs-pretty.sol", "glpk.txt", "gurobi.json", "cplex.sol"])
def test_a_file_that_is_cut_short(name, tmp_path):
    text = (FOLDER / name).read_text(encoding="utf-8")
    (tmp_path / name).write_text(text[: text.index("x2_x2_a")], encoding="utf-8")
    assert "cut short" in refusal(tmp_path / name)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("x1_007 0.5", "gives x1_007 the value 0.5"),
        ("x1_007 0.999", "the value 0.999"),
        ("x1_007 2", "the value 2"),
        ("x1_007 1\nx1_gone 1", "selects x1_gone, which is no item of the bank"),
        ("C1 1\nC2 0", "no variable of any item"),
    ],
)
def test_values_that_are_no_form(lines, words, tmp_path):
    (tmp_path / "model.sol").write_text(f"# Objective value = 0\n{lines}\n", encoding="utf-8")
    assert words in refusal(tmp_path / "model.sol")


def test_values_within_a_solvers_tolerance(tmp_path):
    (tmp_path / "model.sol").write_text("x_a 0.999999\nx_b 1e-06\nx_c -0\nx_d 1.000001\n", encoding="utf-8")
    result = tdcompiler.verify(
        blueprint(("Number", "Item", "", 2, 2)), table("ID\na\nb\nc\nd"), form=tmp_path / "model.sol"
    )
    assert forms_in(result) == {"1": ["a", "d"]}


def test_the_prefixes_of_an_embedding_program_name_the_forms(tmp_path):
    lines = "spring.x_1 1\nspring.x_2 1\nspring.x_3 0\nautumn.x_1 0\nautumn.x_2 1\nautumn.x_3 1\nmax_1 7\n"
    (tmp_path / "model.sol").write_text(lines, encoding="utf-8")
    result = tdcompiler.verify(
        blueprint(("Number", "Item", "", 2, 2)), table("ID\n1\n2\n3"), form=tmp_path / "model.sol"
    )
    assert forms_in(result) == {"spring": ["1", "2"], "autumn": ["2", "3"]}


def test_form_10_is_not_form_1(tmp_path):
    (tmp_path / "model.sol").write_text("".join(f"x{n}_I{n} 1\n" for n in range(12, 0, -1)), encoding="utf-8")
    items = [{"ID": f"I{n}"} for n in range(1, 13)]
    result = tdcompiler.verify(blueprint(("Number", "Item", "", 1, 1)), items, form=tmp_path / "model.sol")
    assert forms_in(result) == {str(n): [f"I{n}"] for n in range(1, 13)}


HIGHS = "import highspy; h = highspy.Highs(); h.readModel('m.lp'); h.run(); h.writeSolution('answer', 0)"
SCIP = "import pyscipopt; m = pyscipopt.Model(); m.readProblem('m.lp'); m.optimize(); m.writeBestSol('answer')"
MIP = "import mip; m = mip.Model(solver_name='CBC'); m.read('m.lp'); m.optimize()"
COMMANDS = {
    "mip": [sys.executable, "-c", MIP + "; m.write('m.sol'); import os; os.rename('m.sol', 'answer')"],
    "highspy": [sys.executable, "-c", HIGHS],
    "pyscipopt": [sys.executable, "-c", SCIP],
    "cbc": ["cbc", "m.lp", "-solve", "-solu", "answer"],
    "glpsol": ["glpsol", "--lp", "m.lp", "-o", "answer"],
}


@pytest.mark.parametrize("solver", COMMANDS)
def test_from_an_example_to_a_solver_and_back(solver, examples, tmp_path, monkeypatch):
    if COMMANDS[solver][0] == sys.executable:
        if not find_spec(solver):
            pytest.skip(f"{solver} is not installed")
    elif not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    monkeypatch.chdir(tmp_path)
    rows = examples / "math" / "constraints.csv"
    assert run("compile", rows, "--forms", 2, "-o", "m.lp").status == 0
    subprocess.run(COMMANDS[solver], check=True, capture_output=True)
    assert run("verify", rows, "--form", "answer", "--forms", 2, "-o", "forms.xlsx").status == 0
    result = json.loads(run("verify", rows, "--form", "forms.xlsx", "--max-use", 1, "--format", "json").out)
    assert (result["ok"], [len(form["items"]) for form in result["forms"]]) == (True, [20, 20])
    assert "order-unchecked" not in [found["code"] for found in result["diagnostics"]]


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_the_model_is_not_taken_for_its_solution(name, tmp_path):
    tdcompiler.compile(*TABLES).write(tmp_path / name)
    assert refusal(tmp_path / name) == "this file is a model, and not a solution of it"
