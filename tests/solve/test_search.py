"""Time limits, interruption, seeds, and solvers that are absent or wrong."""

import importlib.util
import json
import os
import signal
import subprocess
import threading
import time

import pytest
from support import blueprint, run, save

import tdcompiler
from tdcompiler._api.assemble import assemble_analysis
from tdcompiler._pipeline import Sources, analyse
from tdcompiler._solve.find import checked_audit
from tdcompiler._solve.job import Job
from tdcompiler._solve.search.incumbent import StoppingCriteria

ROWS = blueprint(("Number", "Item", "", 4, 4))
# A target that some form meets closely, and that none can be proved to meet best.
ENDLESS = {-2: 2.2, -1: 5, 0: 6, 1: 5, 2: 2.4}


def math_bank(examples):
    return {name: examples / "math" / f"{name}.csv" for name in ("constraints", "items", "pool")}


def after_looks(monkeypatch, looks, action=None):
    """Act once the search has looked at the clock so many times, however fast this computer is.

    Without an action, a day passes.
    """
    monotonic = time.monotonic
    seen = 0

    def clock():
        nonlocal seen
        if threading.current_thread() is threading.main_thread():
            seen += 1
            if seen == looks and action:
                action()
        return monotonic() + (86400 if seen >= looks and not action else 0)

    monkeypatch.setattr(time, "monotonic", clock)


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


def test_a_search_that_is_cut_short_is_not_called_optimal(examples, monkeypatch):
    after_looks(monkeypatch, 10)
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
    after_looks(monkeypatch, 10, press_ctrl_c)
    constraints = examples / "math" / "constraints.csv"
    target = ",".join(f"{theta}:{value}" for theta, value in ENDLESS.items())
    done = run("assemble", constraints, f"--target-info={target}", "--gap=0", "--forms=2", "-o", tmp_path / "forms.csv")
    assert done.status == 130
    assert "Status: feasible. The search was stopped" in done.out
    assert run("verify", constraints, "--form", tmp_path / "forms.csv").status == 0
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_an_interruption_in_python_is_raised_and_ends_the_worker(examples, monkeypatch):
    workers = []

    class Recorded(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            workers.append(self)

    monkeypatch.setattr(subprocess, "Popen", Recorded)
    after_looks(monkeypatch, 12, press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        tdcompiler.assemble(**math_bank(examples), target_info=ENDLESS, gap=0)
    assert workers
    assert all(worker.poll() is not None for worker in workers)


def test_another_thread_can_stop_a_search(examples):
    tables = math_bank(examples)
    sources = Sources.of(**tables, target_info={0: 1, 0.1: 9}, forms=6, time_limit=600)
    analysis = analyse(sources, needs_bank=True)
    stop = threading.Event()

    def progress(activity, seconds):
        if activity.startswith("6 of 6 forms, objective ") and ", bound " in activity:
            stop.set()

    found = assemble_analysis(analysis, progress=progress, stop=stop)
    assert (found.status, len(found.forms)) == ("feasible", 6)


@pytest.fixture
def one_form_too_many(tmp_path, monkeypatch):
    """Only two pairs of these items meet the Sum row, which counting cannot tell. No solver gets the time."""
    items = [{"ID": f"I{n}", "W": weight} for n, weight in enumerate([1, 2, 8, 9, 20, 30, 40, 50])]
    save(tmp_path / "items.csv", items)
    after_looks(monkeypatch, 7)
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


def test_a_wrong_answer_is_withheld(bank):
    analysis = analyse(Sources.of(ROWS, items=bank), needs_bank=True)
    job = Job(analysis.require_valid_blueprint(), None, analysis.plan, StoppingCriteria())
    with pytest.raises(tdcompiler.SolverError, match=r"withheld, as .* breaks C1"):
        checked_audit(job, [[0, 1, 2]])
