"""`substitutes`, as a committee uses it."""

import json
import pickle

import pytest
from support import blueprint, run, save, table

import tdcompiler

ITEMS = table("""
    ID,AREA,V,FOES
    A1,a,9,
    A2,a,8,f
    A3,a,7,
    A4,a,6,
    A5,a,5,f
    B1,b,9,
    B2,b,8,
    B3,b,7,
""")
ROWS = [("Number", "Item", "", 4, 4), ("Number", "Item", "AREA", 2, 2), ("Enemy", "Item", "FOES")]
FORM = table("""
    POSITION,ID
    1,B1
    2,B2
    7,A2
    9,A1
""")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(rows, *options, form=FORM):
        save(tmp_path / "constraints.csv", blueprint(*rows))
        save(tmp_path / "items.csv", ITEMS)
        save(tmp_path / "form.csv", form)
        return run("substitutes", "constraints.csv", "--form", "form.csv", *options)

    return command


def test_the_json_lists_the_best_first_at_the_files_position(command):
    done = command(ROWS, "--item", "A1", "--minimize", "V", "--format", "json")
    assert (done.status, json.loads(done.out)) == (
        0,
        [
            {"form": "1", "position": 9, "item": "A4", "objective": 31},
            {"form": "1", "position": 9, "item": "A3", "objective": 32},
        ],
    )


def test_the_text_says_how_many_there_are_beyond_the_top(command):
    done = command(ROWS, "--item", "A2", "--maximize", "V", "--top", "1")
    heading, _, _, out, best, *_ = done.out.splitlines()
    assert heading == "3 items can take the place of A2 at position 7. These are the best 1."
    assert (out.split(), best.split()) == (["out", "A2", "a", "8", "f"], ["1", "A3", "33", "a", "7"])


def test_an_excluded_item_gets_substitutes():
    rows = blueprint(*ROWS, ("Exclude", "Item", "ID == 'B1'"))
    assert [found.item for found in tdcompiler.substitutes(rows, ITEMS, form=FORM, item="B1")] == ["B3"]


def test_where_there_is_none_the_rows_in_the_way_are_named(command):
    rows = [*ROWS, ("Sum", "Item", "V", 0, 40), ("Exclude", "Item", "V %in% 6:7")]
    done = command(rows, "--item", "A1", "--format", "json")
    assert (done.status, json.loads(done.out)) == (1, [])
    assert "no item can take the place of A1: C5 and C3 stand in the way" in done.err
    assert "C3 rules out 1 of the 4 other items, and nothing else rules out A5" in done.err
    assert "  1    A5" in command(rows, "--item", "A1", "--off", "C3").out


def test_a_fault_elsewhere_in_the_form_is_named(command):
    done = command([*ROWS, ("Exclude", "Item", "V == 9")], "--item", "A1")
    assert "C4 is broken already, and no one item in this place mends it" in done.err


def test_each_form_that_holds_the_item_gets_a_list_and_the_worst_form_decides():
    forms = table("A,B\nA1,A1\nA4,B1")
    rows = blueprint(("Number", "Item", "", 2, 2))
    found = tdcompiler.substitutes(rows, ITEMS, form=forms, item="A1", max_overlap=1, maximize="V", top=2)
    assert [(one.form, one.item, one.objective) for one in found] == [
        ("A", "B1", 15),
        ("A", "A2", 14),
        ("B", "A2", 15),
        ("B", "B2", 15),
    ]
    copy = pickle.loads(pickle.dumps(found))
    assert (copy, copy.diagnostics) == (found, found.diagnostics)


def test_a_target_ranks_by_distance():
    items = [{"ID": f"I{b}", "a": 1, "b": b} for b in range(-2, 3)]
    found = tdcompiler.substitutes(
        blueprint(("Number", "Item", "", 1, 1)), items, form=["I0"], item="I0", target_score={0: 0.3}
    )
    assert [one.item for one in found] == ["I1", "I2", "I-1", "I-2"]
    assert found[0].objective == pytest.approx(0.3 - 0.268941, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--item", "A3"], '--item: "A3" is in no form of form.csv'),
        (["--item", "b2"], '--item: the bank has no item "b2"; did you mean B2?'),
        ([], "--item is needed"),
        (["--item", "A1", "--top", "0"], "--top must be a whole number, 1 or more"),
    ],
)
def test_a_wrong_call(command, options, message):
    done = command(ROWS, *options)
    assert done.status == 2
    assert message in done.err


def test_position_rows_need_positions_which_verify_can_write(command):
    rows = [*ROWS, ("Position", "Item", "V == 7", 1, 2)]
    done = command(rows, "--item", "A1", form=[{"ID": row["ID"]} for row in FORM])
    assert done.status == 1
    assert "let verify -o FILE write one" in done.err
    assert run("verify", "constraints.csv", "--form", "form.csv", "-o", "ordered.csv").status == 0
    assert run("substitutes", "constraints.csv", "--form", "ordered.csv", "--item", "A1").status == 0
