"""Time limits, interruption, seeds, and solvers that are absent or wrong."""

import importlib.util
import json
import os
import signal
import threading

import pytest
from support import blueprint, run, save

import tdcompiler
from tdcompiler._api.assemble import assemble_analysis
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve import find
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.search.models.strategy import ModelStrategy
from tdcompiler._solve.solvers.process import WorkerProcess

ROWS = blueprint(("Number", "Item", "", 4, 4))
# A target that some form meets closely, and that none can be proved to meet best.
ENDLESS = {-2: 2.2, -1: 5, 0: 6, 1: 5, 2: 2.4}


def math_bank(examples):
    return {name: examples / "math" / f"{name}.csv" for name in ("constraints", "items", "pool")}


@pytest.fixture
def without_models(monkeypatch):
    """The search then has no proofs, so it goes on until it is stopped."""
    monkeypatch.setattr(ModelStrategy, "work_until", lambda self, work: None)


def after_reports(monkeypatch, reports, action):
    """Act once the search has reported its progress so many times, however fast this computer is."""
    seen = []

    def show_progress(clock):
        if threading.current_thread() is threading.main_thread():
            seen.append(clock.activity)
            if len(seen) == reports:
                action(clock)

    monkeypatch.setattr(Clock, "show_progress", show_progress)
    return seen


def run_out_of_time(clock):
    clock.limit = 1e-9


def test_a_search_that_is_cut_short_is_not_called_optimal(examples, monkeypatch):
    after_reports(monkeypatch, 8, run_out_of_time)
    found = tdcompiler.assemble(**math_bank(examples), target_info=ENDLESS, gap=0)
    assert found.status == "feasible"
    assert "The time ran out" in found._commentary.sentences[-1]
    assert found.bound < found.objective


def test_no_time_is_not_infeasible(examples):
    found = tdcompiler.assemble(**math_bank(examples), target_info=ENDLESS, forms=3, time_limit=1e-9)
    assert (found.status, found.forms, found.partial_forms) == ("out_of_time", [], [])
    assert "undecided" in [d.code for d in found.diagnostics]
    with pytest.raises(ValueError, match="no form to write"):
        found.write("forms.csv")


def test_ctrl_c_gives_the_best_forms_so_far(examples, monkeypatch, tmp_path):
    seen = after_reports(monkeypatch, 8, lambda clock: signal.raise_signal(signal.SIGINT))
    constraints = examples / "math" / "constraints.csv"
    target = ",".join(f"{theta}:{value}" for theta, value in ENDLESS.items())
    done = run("assemble", constraints, f"--target-info={target}", "--gap=0", "--forms=2", "-o", tmp_path / "forms.csv")
    assert done.status == 130
    assert "Status: feasible. The search was stopped" in done.out
    assert run("verify", constraints, "--form", tmp_path / "forms.csv").status == 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert seen[7].startswith("2 of 2 forms, objective ")
    assert ", bound " in seen[7]


def test_an_interruption_in_python_is_raised_and_ends_the_worker(examples, monkeypatch):
    workers = []
    start = WorkerProcess.__init__
    monkeypatch.setattr(WorkerProcess, "__init__", lambda self, name: (start(self, name), workers.append(self))[0])
    after_reports(monkeypatch, 12, lambda clock: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        tdcompiler.assemble(**math_bank(examples), target_info=ENDLESS, gap=0)
    assert workers
    assert all(worker._process.poll() is not None for worker in workers)


def test_another_thread_can_stop_a_search(examples):
    tables = math_bank(examples)
    sources = Sources.of(**tables, target_info={0: 1, 0.1: 9}, forms=6, time_limit=600)
    analysis = analyse(sources, needs_bank=True)
    stop = threading.Event()

    def progress(activity, seconds):
        if activity.startswith("6 of 6"):
            stop.set()

    found = assemble_analysis(analysis, progress=progress, stop=stop)
    assert (found.status, len(found.forms)) == ("feasible", 6)


@pytest.fixture
def one_form_too_many(tmp_path, without_models, monkeypatch):
    """Only two pairs of these items meet the Sum row, which counting cannot tell."""
    items = [{"ID": f"I{n}", "W": weight} for n, weight in enumerate([1, 2, 8, 9, 20, 30, 40, 50])]
    save(tmp_path / "items.csv", items)
    after_reports(monkeypatch, 60, run_out_of_time)
    rows = blueprint(("Number", "Item", "", 2, 2), ("Sum", "Item", "W * (W < 15) - 3 * (W > 15)", 10, 10))
    return save(tmp_path / "constraints.csv", rows)


def test_forms_that_were_found_are_given_when_others_were_not(one_form_too_many, tmp_path):
    done = run("assemble", one_form_too_many, "--forms=3", "-o", tmp_path / "forms.csv")
    assert done.status == 1
    assert "Only 2 of 3 forms were found, but all 3 may exist. Hardest to meet was " in done.out
    assert "the limit that each item is in at most 1 form" in done.out
    assert len((tmp_path / "forms.csv").read_text(encoding="utf-8-sig").splitlines()) == 1 + 2 * 2


def test_some_forms_are_never_taken_for_all(one_form_too_many):
    printed = json.loads(run("assemble", one_form_too_many, "--forms=3", "--format=json").out)
    assert (printed["status"], printed["forms"]) == ("out_of_time", [])
    assert sorted(sorted(form["items"]) for form in printed["partial_forms"]) == [["I0", "I3"], ["I1", "I2"]]


def test_the_seed_picks_among_equal_forms(bank):
    first, again, other = (tdcompiler.assemble(ROWS, bank, seed=seed).forms[0].items for seed in (1, 1, 2))
    assert first == again != other


def test_the_same_seed_gives_the_same_forms_from_both_strategies(examples):
    def forms():
        found = tdcompiler.assemble(**math_bank(examples), max_info=[0], forms=4, max_use=2, gap=0.01)
        return [form.items for form in found.forms]

    assert forms() == forms()


@pytest.mark.skipif(
    bool(importlib.util.find_spec("gurobipy") or os.environ.get("GUROBI_HOME")), reason="Gurobi is installed"
)
def test_an_absent_solver_is_named_in_one_line_with_its_reason(bank):
    with pytest.raises(tdcompiler.SolverError, match=r"^the solver Gurobi cannot be used: .+; install .*use HiGHS$"):
        tdcompiler.assemble(ROWS, bank, solver="gurobi")


def test_a_wrong_answer_is_withheld(bank, monkeypatch):
    search = find.search
    monkeypatch.setattr(find, "search", lambda *arguments, start: search(*arguments)._replace(forms=[[0, 1, 2]]))
    with pytest.raises(tdcompiler.SolverError, match=r"withheld, as .* breaks C1"):
        tdcompiler.assemble(ROWS, bank)
