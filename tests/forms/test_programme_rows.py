"""What `verify` measures on shares, paths, soft rows and sharing rows, and where a total's bound lies."""

import pickle

import pytest
from support import blueprint, table

import tdcompiler

HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM\nK1,Number,Form,,2,2,,A\nK2,Number,Form,,2,2,,B\n"
FREE = "L,Number,Item,,1,9,,\nF,Use,Item,,0,4,,\n"
FORMS = {"A 1": "I1 I2", "A 2": "I3 I4", "B 1": "I1 I5 I6", "B 2": "I1 I2 I7"}


def verify(bank, rows):
    forms = [{"FORM": name, "ID": item} for name, items in FORMS.items() for item in items.split()]
    return tdcompiler.verify(table(HEADER + FREE + rows), bank, form=forms)


def messages(result):
    return [found.message for found in result.diagnostics if found.severity == "error"]


@pytest.mark.parametrize(
    ("each", "bounds", "meets"),
    [
        ("0.333333", (1, 1), True),
        ("0.333332", (1, 1), False),
        ("0.33", (1, 1), False),
        ("0.3333336", (1, 1), True),
        ("0.333334", (1, 1), False),
        ("333333.33", (1e6, 1e6), False),
        ("0.34", (0, 1.01), False),
    ],
)
def test_a_total_may_miss_its_bound_by_a_millionth(each, bounds, meets):
    items = [{"ID": name, "W": each} for name in "abc"]
    rows = blueprint(("Number", "Item", "", 3, 3), ("Sum", "Item", "W", *bounds))
    assert tdcompiler.verify(rows, items, form=list("abc")).ok is meets


@pytest.mark.parametrize(("bound", "meets"), [(0.3333333, True), (0.3333338, False)])
def test_a_mean_has_the_tolerance_of_its_total(bound, meets):
    items = table("ID,W\na,1\nb,0\nc,0")
    assert tdcompiler.verify(blueprint(("Mean", "Item", "W", bound, bound)), items, form=list("abc")).ok is meets


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("R,Number,Item,,2,2,,A", []),
        ("R,Number,Item,,2,2,,B", ["form B 1 breaks R", "form B 2 breaks R"]),
        ("R,Sum,Item,VALUE,48,60,,A + B", []),
        ("R,Sum,Item,VALUE,0,49,,A + B", ["the path A 1 + B 1 breaks R: its total is 50"]),
        ('R,Enemy,Item,"ID == ""I1""",,,,A + B', ["the path A 1 + B 1 breaks R: it has I1 and I1"]),
        ("R,Number,Item,VALUE > 10,20%,60%,,A + B", []),
        ("R,Number,Item,VALUE > 10,0%,59%,,A + B", ["its share of VALUE > 10 is 60%"]),
        ("R,Use,Item,,0,2,,", ["I1 is in more than 2 forms"]),
        ("R,Use,Item,,0,1,,A", []),
        ("R,Use,Item,VALUE > 4,1,3,,", ["I8 is in no form"]),
        ("R,Overlap,Item,,0,1,,", ["form A 1 and form B 2 share 2 items, and may share 1: I1 and I2"]),
        ("R,Overlap,Item,,1,2,,A", ["form A 1 and form A 2 share 0 items"]),
        ("R,Common,Item,,1,1,,B", []),
        ("R,Common,Item,,0,0,,B", ["they have 1 item in common"]),
        ("R,Common,Item,,1,1,,", ["they have 0 items in common"]),
    ],
)
def test_hard_rows(bank, row, words):
    found = messages(verify(bank, row))
    assert len(found) == len(words)
    for message, expected in zip(found, words, strict=True):
        assert expected in message


@pytest.mark.parametrize(
    ("row", "penalty"),
    [
        ("R,Number,Item,,3,3,SOFT,", 2),
        ("R,Number,Item,KIND,1,1,SOFT 2,A", 2 * 2),
        ("R,Sum,Item,VALUE,20,20,SOFT 0.5,A", 0.5 * (3 + 1)),
        ("R,Mean,Item,VALUE,10,10,SOFT,A", 2 * (1.5 + 0.5)),
        ("R,Number,Item,VALUE > 10,50%,50%,SOFT,B", 0.5 + 0.5),
        ("R,Include,Item,VALUE > 10,,,SOFT 3,", 3 * (2 + 1)),
        ("R,Exclude,Item,VALUE > 10,,,SOFT,B", 1 + 2),
        ("R,Sum,Item,VALUE,49,49,SOFT,A + B", 1 + 1),
    ],
)
def test_a_missed_soft_row_has_a_price_and_fails_no_form(bank, row, penalty):
    result = verify(bank, row)
    assert (result.ok, result.penalty, result.objective) == (True, penalty, penalty)


@pytest.mark.parametrize(("word", "objective"), [("Maximize", 19 - 2), ("Minimize", 29 + 2)])
def test_the_objective_is_the_worst_total_with_the_penalty(bank, word, objective):
    result = verify(bank, f"O,{word},Item,VALUE,,,,\nR,Number,Item,,3,3,SOFT,")
    assert result.objective == objective
    assert [(form.objective, form.penalty) for form in result.forms] == [(23, 1), (19, 1), (27, 0), (29, 0)]


def test_rows_over_several_forms_are_given_apart(bank):
    result = verify(bank, "R,Sum,Item,VALUE,0,49,,A + B")
    assert [(row.constraint, row.group, row.value, row.ok) for row in result.rows] == [
        ("R", "A 1 + B 1", 50, False),
        ("R", "A 2 + B 2", 48, True),
        ("F", None, 3, True),
    ]
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.rows, copy.forms) == (result.rows, result.forms)


def test_a_row_takes_the_pool(bank):
    pool = [{"ID": item["ID"], "MODEL": "1PL", "B": 0} for item in bank]
    rows = blueprint(("Sum", "Item", "info(0)", 0.6, 1), ("Sum", "Item", "score(0)", 1, 1))
    (form,) = tdcompiler.verify(rows, bank, form=["I1", "I2"], pool=pool).forms
    assert [(row.value, row.ok) for row in form.rows] == [(0.5, False), (1, True)]


def test_a_row_with_many_groups_gives_the_broken_ones_or_else_the_fullest(bank):
    rows = blueprint(("Enemy", "Item", "STEP"))
    for form, expected in [("I2 I3", [(1, True)]), ("I1 I5 I2 I6 I3", [(2, False), (2, False)])]:
        (found,) = tdcompiler.verify(rows, bank, form=form.split()).forms
        assert [(row.value, row.ok) for row in found.rows] == expected
