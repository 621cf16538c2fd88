"""Time limits, interruption, seeds, and solvers that are absent or wrong."""

import importlib.util
import os

import attrs
import numpy as np
import pytest
from support import blueprint

import tdcompiler
from tdcompiler._solve.assemble import verdict
from tdcompiler._solve.solvers.solver import OutOfTimeError, Solver

ROWS = blueprint(("Number", "Item", "", 4, 4))
# A target that some form meets closely, and that none can be proved to meet best.
ENDLESS = {"target_info": {-2: 2.2, -1: 5, 0: 6, 1: 5, 2: 2.4}, "gap": 0}


def math_bank(examples):
    return {name: examples / "math" / f"{name}.csv" for name in ("constraints", "items", "pool")}


def test_a_search_that_is_cut_short_is_not_called_optimal(examples):
    found = tdcompiler.assemble(**math_bank(examples), **ENDLESS, time_limit=2)
    assert found.status in ("feasible", "out_of_time")
    assert "time" in verdict(found._result)[-1]
    assert found.bound is None or found.bound < found.objective


def test_no_time_is_not_infeasible(examples):
    found = tdcompiler.assemble(**math_bank(examples), **ENDLESS, forms=3, time_limit=1e-6)
    assert (found.status, found.forms) == ("out_of_time", [])
    assert "undecided" in [d.code for d in found.diagnostics]
    with pytest.raises(ValueError, match="no form to write"):
        found.write("forms.csv")


def test_an_interruption_ends_the_worker(examples):
    def interrupt(activity, seconds):
        raise KeyboardInterrupt

    model = tdcompiler.compile(**math_bank(examples), target_info=ENDLESS["target_info"])._linear
    with pytest.raises(KeyboardInterrupt), Solver("CBC", 600, progress=interrupt) as solver:
        solver.solve(model)
    assert solver._process.poll() is not None


def test_the_seed_picks_among_equal_forms(bank):
    first, again, other = (tdcompiler.assemble(ROWS, bank, seed=seed).forms[0].items for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.skipif(
    bool(importlib.util.find_spec("gurobipy") or os.environ.get("GUROBI_HOME")), reason="Gurobi is installed"
)
def test_an_absent_solver_is_named_in_one_line(bank):
    with pytest.raises(tdcompiler.SolverError, match=r"^the solver Gurobi cannot be used: .*use CBC$"):
        tdcompiler.assemble(ROWS, bank, solver="gurobi")


def test_a_wrong_answer_is_withheld(bank, monkeypatch):
    solve = Solver.solve

    def wrong(self, model, *arguments):
        return attrs.evolve(solve(self, model, *arguments), values=np.ones(model.size))

    monkeypatch.setattr(Solver, "solve", wrong)
    with pytest.raises(tdcompiler.SolverError, match="withheld, as form 1 breaks C1"):
        tdcompiler.assemble(ROWS, bank)


@pytest.mark.parametrize("failing", ["one by one", "together"])
def test_either_half_of_the_search_for_several_forms_is_enough(bank, monkeypatch, failing):
    solve = Solver.solve

    def partly(self, model, gap, **options):
        if ("whole_forms" in options) == (failing == "one by one"):
            raise OutOfTimeError
        return solve(self, model, gap, **options)

    monkeypatch.setattr(Solver, "solve", partly)
    found = tdcompiler.assemble(blueprint(("Number", "Item", "", 1, 1)), bank, maximize="VALUE", forms=2, gap=0)
    assert len({name for form in found.forms for name in form.items}) == 2
    assert found.objective <= 11 <= found.bound
    assert (found.status == "optimal") == (found.bound == found.objective)
