"""What `verify` measures on shares, paths, soft rows and sharing rows, and where a total's bound lies."""

import pickle

import pytest
from support import blueprint, table

import tdcompiler

HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM\nK1,Number,Form,,2,2,,A\nK2,Number,Form,,2,2,,B\n"
FREE = "L,Number,Item,,1,9,,\nF,Use,Item,,0,4,,\n"
FORMS = {"A 1": "I1 I2", "A 2": "I3 I4", "B 1": "I1 I5 I6", "B 2": "I1 I2 I7"}


def verify(bank, rows, forms=FORMS):
    records = [{"FORM": name, "ID": item} for name, items in forms.items() for item in items.split()]
    return tdcompiler.verify(table(HEADER + FREE + rows), bank, form=records)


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


def test_a_path_has_only_its_own_rows_and_its_penalty_is_no_single_forms(bank):
    rows = "K3,Number,Form,,2,2,,C\nR,Number,Item,,4,4,SOFT,A + B\nS,Number,Item,,3,3,,A + C\n"
    forms = FORMS | {"C 1": "I8", "C 2": "I9"}
    result = verify(bank, rows, forms)
    assert (result.ok, result.penalty) == (True, 2)
    assert {form.penalty for form in result.forms} == {0}


def test_each_kind_has_its_own_order(bank):
    rows = table(HEADER + FREE + "R,Order,Item,VALUE,,,,A\nS,Order,Item,STEP,,,,B")
    forms = table("Position,A 1,A 2,B 1,B 2\n1,I2,I3,I1,I2\n2,I1,I1,I2,I3")
    assert tdcompiler.verify(rows, bank, form=forms)


def test_too_much_in_common_may_be_mended_by_a_missing_form(bank):
    forms = dict.fromkeys(("A 1", "A 2", "B 1"), "I1")
    assert messages(verify(bank, "R,Common,Item,,0,0,,", forms)) == ["the file lacks the form B 2"]


@pytest.mark.parametrize(
    ("row", "meets"),
    [
        ("R,Mean,Stimulus,WORDS,200,200,,B", True),
        ("R,Number,Stimulus,WORDS > 200,50%,50%,,B", True),
        ("R,Sum,Stimulus,WORDS,700,700,,A + B", True),
        ("R,Use,Stimulus,,2,4,,", True),
        ("R,Use,Stimulus,,2,3,,", False),
        ("R,Overlap,Stimulus,,1,1,,A", True),
        ("R,Number,Item,Per Stimulus,2,2,,A", True),
        ("R,Number,Item,Per Stimulus,1,1,,A", False),
    ],
)
def test_a_stimulus_counts_once_for_each_form_that_has_it(row, meets):
    items = table("ID,STID\np1,P\np2,P\nq1,Q")
    stimuli = table("STID,WORDS\nP,300\nQ,100")
    forms = table("A 1,A 2,B 1,B 2\np1,p1,p1,p1\np2,p2,p2,p2\n,,q1,q1")
    assert tdcompiler.verify(table(HEADER + FREE + row), items, stimuli, form=forms).ok is meets


def test_a_total_of_no_items_is_zero(bank):
    rows = blueprint(("Sum", "Item", '-VALUE, KIND == "a"', -20, -1))
    assert messages(tdcompiler.verify(rows, bank, form=["I1"])) == [
        "the form breaks C1: its total is 0, and the row asks for -20 to -1"
    ]
