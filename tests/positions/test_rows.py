"""Position rows as a user meets them: in messages, in forms of a real size, and at their limits."""

import pytest
from support import blueprint, run, save, table

import tdcompiler
from tdcompiler._solve.clock import Clock
from tdcompiler._solve.explain.question import Question
from tdcompiler._solve.feasibility import Feasibility
from tdcompiler._solve.solvers.solver import Solver

ITEMS = [
    {"ID": f"I{n}", "KEY": "AABC"[n % 4], "AREA": f"a{n % 5}", "NEW": n % 3 == 0, "STEP": n, "STID": ""}
    for n in range(1, 241)
]
PASSAGES = [item | {"STID": f"S{place // 8}", "GENRE": "xy"[place // 8 % 2]} for place, item in enumerate(ITEMS)]
NEW = "NEW == TRUE"
LENGTH = ("Number", "Item", "", 60, 60)
PRETEST = ("Number", "Item", NEW, 25, 25)
SPACING = [("Run", "Item", "KEY", 0, 2), ("Distance", "Item", "AREA", 3, "Inf")]


def errors(diagnostics):
    return [found for found in diagnostics if found.severity == "error"]


def in_order(*ids):
    return [{"ID": item, "POSITION": position} for position, item in enumerate(ids, 1)]


@pytest.mark.parametrize(
    ("row", "code", "cell"),
    [
        (("Position", "Item", NEW, 0, 5), "bad-position", "E3"),
        (("Position", "Item", NEW, 61, "Inf"), "bad-position", "E3"),
        (("Distance", "Item", "AREA", 2, 7.5), "bad-position", "F3"),
        (("Run", "Stimulus", "KEY", 0, 3), "position-of-stimulus", "C3"),
        (("Run", "Item", "KEY", 0, 3, "SOFT"), "cannot-be-soft", "G3"),
    ],
)
def test_a_mistake_gets_one_located_error(row, code, cell):
    found = errors(tdcompiler.lint(blueprint(LENGTH, row), PASSAGES))
    assert [(error.code, error.cell) for error in found] == [(code, cell)]


def test_a_path_is_refused():
    rows = table("""
        TYPE,WHAT,CONDITION,LB,UB,FORM
        Number,Form,,1,1,A
        Number,Form,,1,1,B
        Number,Item,,9,9,
        Run,Item,KEY,0,3,A + B
    """)
    assert [(error.code, error.cell) for error in errors(tdcompiler.lint(rows, ITEMS))] == [("cannot-take-path", "F5")]


@pytest.mark.parametrize("upper", [61, 10**9, "Inf"])
def test_a_ub_past_the_end_is_no_limit(upper):
    rows = blueprint(LENGTH, ("Number", "Item", NEW, 1, 1), ("Position", "Item", NEW, 60, upper))
    last = tdcompiler.assemble(rows, ITEMS).forms[0].items[-1]
    assert int(last[1:]) % 3 == 0


@pytest.mark.parametrize(
    ("rows", "named", "said"),
    [
        ([PRETEST, ("Position", "Item", NEW, 6, 29)], "C2 C3", "25 items, but C3 leaves them only 24 positions"),
        ([("Number", "Item", 'KEY == "A"', 41, 60), SPACING[0]], "C1 C2 C3", "only 40 fit in a form of 60 items"),
        ([("Distance", "Item", "AREA", 6, "Inf")], "C1 C2", "only 50 (up to 10 for each of 5 values) fit"),
        (
            [PRETEST, ("Position", "Item", NEW, 6, 53), ("Distance", "Item", NEW, 2, "Inf")],
            "C2 C3 C4",
            "only 24 fit in the 48 positions that C3 leaves them",
        ),
        (
            [("Number", "Item", "STEP > 100", 1, 60), ("Shift", "Item", "STEP", -5, 5)],
            "C1 C2 C3",
            "C3 leaves them no position in a form of 60 items",
        ),
        (
            [
                *(("Number", "Item", f'KEY == "{key}"', 10, 10) for key in "BC"),
                ("Position", "Item", 'KEY == "B"', 1, 12),
                ("Position", "Item", 'KEY == "C"', 5, 19),
            ],
            "C2 C3 C4 C5",
            "C4 and C5 leave them only 19 positions",
        ),
        (
            [("Include", "Item", "STEP %in% c(4, 5, 6, 40)"), ("Shift", "Item", "STEP - STEP %% 4, STEP < 50", 0, 1)],
            "C2 C3",
            "every form must hold I4, I5 and I6 (by C2), but C3 leaves them only 2 positions",
        ),
        (
            [("Number", "Item", "Per Stimulus", 6, 8), ("Run", "Item", "GENRE", 0, 5)],
            "C1 C2 C3",
            "each of their stimuli has at least 6 items side by side (by C2)",
        ),
    ],
)
def test_lint_says_why_there_is_no_room(rows, named, said):
    [error] = errors(tdcompiler.lint(blueprint(LENGTH, *rows), PASSAGES))
    assert (error.code, sorted(error.constraints)) == ("conflict", named.split())
    assert said in error.message


@pytest.mark.parametrize(
    ("bank", "rows"),
    [
        # Each area would have to begin at the first position.
        (
            ITEMS,
            [*(("Number", "Item", f'AREA == "a{n}"', 11, 11) for n in (1, 2)), ("Distance", "Item", "AREA", 3, 99)],
        ),
        # No passage is short enough to stand before the others.
        (
            PASSAGES,
            [
                ("Number", "Item", "Per Stimulus", 4, 8),
                ("Number", "Item", 'GENRE == "x"', 7, 7),
                ("Position", "Item", 'GENRE == "x"', 3, 10),
            ],
        ),
    ],
)
def test_the_search_proves_what_no_count_shows(bank, rows):
    rows = blueprint(("Number", "Item", "", 31, 31), *rows)
    assert not errors(tdcompiler.lint(rows, bank))
    model = tdcompiler.compile(rows, bank)
    with Solver("HiGHS", Clock(120)) as solver:
        assert Question.of(model._blueprint, model._plan).ask(solver).feasibility is Feasibility.INFEASIBLE


def test_an_order_that_leaves_no_freedom_is_met_by_the_selection():
    rows = blueprint(LENGTH, *SPACING, ("Order", "Item", "STEP"))
    items = tdcompiler.assemble(rows, ITEMS).forms[0].items
    assert items == sorted(items, key=lambda item: int(item[1:]))
    assert tdcompiler.verify(rows, ITEMS, form=in_order(*items)).ok


def test_the_same_seed_gives_the_same_order():
    rows = blueprint(LENGTH, *SPACING, ("Include", "Item", "STEP <= 60"), ("Position", "Item", NEW, 15, -1))
    first, again, other = (tdcompiler.assemble(rows, ITEMS, seed=seed).forms[0].items for seed in (1, 1, 2))
    assert first == again != other


def test_verify_names_the_items_and_positions_at_fault():
    rows = blueprint(("Run", "Item", "KEY", 0, 2), ("Position", "Item", NEW, 1, -2))
    result = tdcompiler.verify(rows, ITEMS, form=in_order("I2", "I1", "I4", "I5", "I3"))
    run_error, position_error = (error.message for error in errors(result.diagnostics))
    assert "with KEY A, I1, I4 and I5 are at positions 2 to 4" in run_error
    assert "I3 is at position 5, and the row asks for positions 1 to 4" in position_error


def test_positions_must_run_from_1_to_n_only_with_position_rows():
    form = [{"ID": "I1", "POSITION": 1}, {"ID": "I2", "POSITION": 3}]
    assert tdcompiler.verify(blueprint(("Order", "Item", "STEP")), ITEMS, form=form).ok
    with pytest.raises(tdcompiler.BlueprintError, match="must run from 1 to 2, but 3 stands in the place of 2"):
        tdcompiler.verify(blueprint(*SPACING), ITEMS, form=form)


def test_verify_writes_an_order_for_a_form_without_one(tmp_path):
    tables = save(tmp_path / "rows.csv", blueprint(*SPACING)), "--items", save(tmp_path / "items.csv", ITEMS)
    form = save(tmp_path / "form.csv", [{"ID": f"I{n}"} for n in (1, 4, 5, 8, 2, 3)])
    assert run("verify", *tables, "--form", form, "-o", tmp_path / "ordered.csv").status == 0
    written = table((tmp_path / "ordered.csv").read_text(encoding="utf-8-sig"))
    assert tdcompiler.verify(blueprint(*SPACING), ITEMS, form=in_order(*(row["ID"] for row in written))).ok


def test_an_ordering_that_runs_out_of_time_proves_nothing():
    rows = blueprint(("Distance", "Item", "KEY", 2, "Inf"), ("Position", "Item", 'KEY == "A"', 1, 2))
    form = ["I1", "I2", "I3", "I4"]
    codes = [
        [error.code for error in errors(tdcompiler.verify(rows, ITEMS, form=form, time_limit=seconds).diagnostics)]
        for seconds in (1e-9, 60)
    ]
    assert codes == [["order-undecided"], ["no-order"]]


def test_order_gives_the_reason_why_there_is_none():
    model = tdcompiler.compile(blueprint(("Number", "Item", "", 1, 4), *SPACING), ITEMS)
    with pytest.raises(
        tdcompiler.NoFormError, match="meets C2: 3 of its 3 items have KEY A, but only 2 fit"
    ) as failure:
        model.order(["I1", "I4", "I5"])
    assert failure.value.constraints == ["C2"]


def test_the_advice_of_a_refused_shadow_test_works():
    rows = blueprint(("Number", "Item", "", 4, 4), *SPACING)
    with pytest.raises(ValueError, match=r"off=\['C2', 'C3'\]"):
        tdcompiler.compile(rows, ITEMS).shadow()
    assert tdcompiler.compile(rows, ITEMS, off=["C2", "C3"]).shadow()


def test_a_model_that_would_be_too_large_is_refused_with_its_size():
    with pytest.raises(ValueError, match=r"about 15,000,000 for 240 items and 60 positions"):
        tdcompiler.compile(blueprint(LENGTH, *SPACING), ITEMS, forms=1000, max_use=1000)


def test_python_mip_gives_the_positions_back():
    rows = blueprint(
        ("Number", "Item", "", 3, 3), ("Run", "Item", "KEY", 0, 1), ("Include", "Item", "STEP %in% c(1, 4)")
    )
    problem = tdcompiler.compile(rows, ITEMS[:4]).to_mip()
    problem.optimize()
    [positions] = problem.handles.form_positions
    assert {round(positions[item].x) for item in ("I1", "I4")} == {1, 3}


def test_a_replacement_takes_the_vacated_place_and_nothing_moves():
    rows = [LENGTH, *SPACING]
    before = tdcompiler.assemble(blueprint(*rows), ITEMS).forms[0].items
    withdrawn = ("Exclude", "Item", f'ID %in% c("{before[10]}", "{before[40]}")')
    after = tdcompiler.assemble(blueprint(*rows, withdrawn), ITEMS, keep=in_order(*before)).forms[0].items
    assert [place for place, item in enumerate(after) if item != before[place]] == [10, 40]


def test_a_kept_form_that_only_needs_another_order_says_how_many_items_moved(tmp_path):
    tables = save(tmp_path / "rows.csv", blueprint(SPACING[0])), "--items", save(tmp_path / "items.csv", ITEMS[:8])
    form = save(tmp_path / "form.csv", in_order("I2", "I1", "I4", "I5", "I3", "I6"))
    printed = run("assemble", *tables, "--keep", form).out
    assert "2 items changed position" in printed
    assert "No item had to go out or come in." in printed
