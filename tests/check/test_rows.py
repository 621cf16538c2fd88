"""The layout of a blueprint, its keywords and bounds, and one error for one mistake."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import blueprint, table

import tdcompiler

ITEMS = table("""
    ID,STID,LEVEL,WORDS
    Q1,S1,3,10
    Q2,S1,3,20
    Q3,S2,4,30
    Q4,S2,4,40
    Q5,,5,50
    Q6,,5,60
""")
LENGTH = ("Number", "Item", "", 3, 3)
CLEAN = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF\nC1,Number,Item,,3,3,\nC2,Mean,Item,WORDS,20.5,40,\n"


def loud(*arguments, **options):
    return [d for d in tdcompiler.lint(*arguments, **options) if d.severity != "note"]


def codes(*rows, **options):
    return [d.code for d in loud(blueprint(LENGTH, *rows), ITEMS, **options)]


@pytest.fixture
def model_of(tmp_path):
    def compiled(text, **options):
        (path := tmp_path / "blueprint.csv").write_bytes(text.encode())
        model = tdcompiler.compile(path, ITEMS, **options)
        assert not [d for d in model.diagnostics if d.severity != "note"]
        model.write(tmp_path / "model.lp")
        return (tmp_path / "model.lp").read_bytes()

    return compiled


@pytest.mark.parametrize(
    "text",
    [
        "CONSTRAINT,TYPE,WHAT,CONDITION,LB,UB\nC1,Number,Item,,3,3\nC2,Mean,Item,WORDS,20.5,40\n",
        "Constraint ID,type,what,condition,lb,ub\nC1,COUNT,item,Per Test,3,3\nC2,average,ITEM,words,20.5,40\n",
        "UB,LB,CONDITION,WHAT,TYPE\n3.0,3,NA,Item,Number\n\n4e1,20.50,WORDS # short,Item,Mean",
        "TYPE;WHAT;CONDITION;LB;UB;ONOFF\r\nNumber;Item;;3,0;3;NA\r\nMean;Item;WORDS;20,5;40;on\r\n",
        CLEAN.replace("C2,", "Content rows,,,,,,\nC2,"),
        CLEAN.replace(",Mean,", ",\u00a0Mean ,").replace(",40,", ", 40\u00a0,"),
        CLEAN + "C3,Nonsense,What,((,x,y,OFF\nC4,Enemy,Item,ID %in% c(1, 2),,,off\n",
        '"","TYPE","WHAT","CONDITION","LB","UB"\n"1","Number","Item",NA,3,3\n"2","Mean","Item","WORDS",20.5,40\n',
    ],
)
def test_ordinary_variants_give_the_same_model(model_of, text):
    assert model_of(text) == model_of(CLEAN)


def test_rows_are_switched_by_id(model_of):
    off = CLEAN.replace("40,\n", "40,OFF\n")
    assert model_of(CLEAN, off="C2") == model_of(off) != model_of(CLEAN) == model_of(off, on=["C2"])


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ('C2,Sum,Item,WORDS,0,"1,200",', "ambiguous-number"),
        ('C2,Mean,Item,WORDS,"20,5",40,', "bad-bound"),
        ("C2,Mean,Item,WORDS,20,5,40,5,", "extra-cells"),
        ("C2,Number,Item,WORDS > 20,5,1,2,", "extra-cells"),
        ("C2,Sum,Item,WORDS, LEVEL == 3,0,90,", "unquoted-separator"),
        ("C2,Enemy,Item,LEVEL %in% c(3,4)", "unquoted-separator"),
        ("C2,Number,Item,LEVEL %in% c(3,4,5),1,2", "unquoted-separator"),
        ("C2,Number,Item,LEVEL %in% c(3,1,2,", "unbalanced"),
        ("C2,Number,Item,LEVEL == 3,Inf,Inf,", "impossible-bounds"),
        ("C2,Number,Item,LEVEL == 3,-3,-1,", "impossible-bounds"),
        ("C2,Number,Item,LEVEL == 3,NaN,1,", "bad-bound"),
        ("C2,,Item,LEVEL == 3,1,1,", "unknown-keyword"),
        ("C2,Number,Item,LEVEL == 3,1,2,ONOFF", "unknown-keyword"),
        ("C2,Number,Stimulus,Per Stimulus,1,2,", "wrong-condition"),
        ("C2,Sum,Item,WORDS / (LEVEL - 3),1,2,", "missing-values"),
    ],
)
def test_a_doubtful_row_gets_one_error(tmp_path, row, code):
    (path := tmp_path / "blueprint.csv").write_bytes((CLEAN.split("C2")[0] + row).encode())
    assert [(d.code, d.row, d.constraints) for d in loud(path, ITEMS)] == [(code, 3, ("C2",))]


@pytest.mark.parametrize(
    ("row", "says"),
    [
        (("Include", "Item", 'c("Q1", "Q2")'), 'ID %in% c("Q1", "Q2")'),
        (("Include", "Item", "Q1"), 'ID == "Q1"'),
        (("Include", "Item", '"LEVEL >= 5"'), "remove the quotation marks"),
        (("Include", "Item", "ID %in% Q1:Q3"), "not IDs"),
        (("Include", "Item", "LEVEL %in% 3-4"), "write 3:4"),
        (("Include", "Item", "P-VALUE > 0.5"), "P.VALUE"),
        (("Include", "Item", "WORDS > 9 & LEVEL == 3 | 4"), "LEVEL %in% c(3, 4)"),
        (("Include", "Item", "WORDS > 10 & < 30"), "name the column in each"),
        (("Include", "Item", "WORDS > –1"), "write -"),
        (("Include", "Item", "WORDS > 1,000"), "could be 1000 or 1"),
        (("Include", "Item", "LEVEL == 3 + WORDS == 10"), "join them with &"),
        (("Sum", "Item", "LEVEL == 3, WORDS", 0, 50), "write WORDS, LEVEL == 3"),
        (("Order", "Item", "LEVEL DESC"), "always ascending"),
        (("Item", "Number", "", 3, 3), "changed places"),
        (("Content rows",), "heading"),
        (("TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF"), "repeats the header"),
    ],
)
def test_a_slip_gets_one_error_that_leads_the_right_way(row, says):
    [found] = loud(blueprint(LENGTH, row), [item | {"P-VALUE": 0.5} for item in ITEMS])
    assert (found.severity, found.row) == ("error", 3)
    assert says in f"{found.message} {found.help}"


def test_a_message_counts_all_the_items_that_a_row_forces():
    items = [{"ID": f"Q{n}"} for n in range(80)]
    [found] = loud(blueprint(LENGTH, ("Include", "Item", "INDEX <= 70")), items)
    assert "and 65 more must be in the form" in found.message


def test_one_mistake_is_one_error():
    levels = [("Number", "Item", f"LEVEL == {level}", 2, 2) for level in (3, 4, 5)]
    assert codes(*levels, ("Number", "Item", "LEVEL", 2, 2)) == ["conflict"]
    assert [d.code for d in loud(blueprint(("Number", "Item", "", 30, 30), *levels), ITEMS)] == ["out-of-reach"]
    assert [d.code for d in loud(blueprint(("Numbr", "Item", "", 3, 3)), ITEMS)] == ["unknown-keyword"]
    assert codes(*[("Number", "Stimulus", 'GENRE == "A"', 0, 1)] * 2) == ["no-stimulus-table"]


def test_separate_conflicts_are_all_reported():
    clashes = [(kind, "Item", f'ID == "{name}"') for name in ("Q1", "Q5") for kind in ("Include", "Exclude")]
    found = loud(blueprint(LENGTH, *clashes, ("Number", "Item", "LEVLE == 3", 1, 1)), ITEMS)
    assert [d.constraints for d in found] == [("C2", "C3"), ("C4", "C5"), ("C6",)]


def test_a_long_chain_of_friends_is_followed():
    items = [{"ID": f"Q{n}"} for n in range(300)]
    chain = [("AllOrNone", "Item", f"INDEX %in% c({n}, {n + 1})") for n in range(1, 300)]
    rows = blueprint(
        ("Number", "Item", "", 0, 300), ("Include", "Item", "INDEX == 1"), ("Exclude", "Item", "INDEX == 200"), *chain
    )
    [found] = loud(rows, items)
    assert found.constraints == tuple(f"C{n}" for n in range(2, 203))


def test_the_bounds_in_the_stimulus_table_are_checked_where_they_apply():
    stimuli = table("STID,LB,UB\nS1,2,2\nS2,two,1")
    rows = blueprint(LENGTH, ("Number", "Stimulus", "", 2, 2))
    assert [(d.code, d.path, d.cell) for d in loud(rows, ITEMS, stimuli)] == [("bad-bound", "<stimulus table>", "B3")]
    assert not loud(rows[:1], ITEMS, stimuli)
    stimuli[1] |= {"LB": "2", "UB": ""}
    [found] = loud(rows, ITEMS, stimuli)
    assert found.constraints == ("C1", "C2")
    assert "stimulus table" in str(found)


def test_a_bank_whose_items_have_no_stimulus():
    items = [item | {"STID": "NA"} for item in ITEMS]
    rows = [
        LENGTH,
        ("Number", "Item", "Per Stimulus", 2, 3),
        ("Number", "Stimulus", "", 0, 2),
        ("Order", "Stimulus", "STID"),
    ]
    assert tdcompiler.compile(blueprint(*rows), items).stimulus_ids == []
    assert [d.code for d in loud(blueprint(*rows, ("Number", "Stimulus", "", 1, 1)), items)] == ["out-of-reach"]


WORDS = [
    "",
    "NA",
    "Number",
    "Sum",
    "Mean",
    "Enemy",
    "Order",
    "Include",
    "AllOrNone",
    "Item",
    "Stimulus",
    "OFF",
    "LEVEL",
]
WORDS += [
    "Per Stimulus",
    "0",
    "1",
    "2.5",
    "-1",
    "1e19",
    "1e400",
    "Inf",
    "-Inf",
    "c(1",
    "2)",
    '"',
    "WORDS",
    "STID",
    "\n",
]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=9), max_size=4), st.booleans())
def test_any_rows_give_diagnostics_and_no_other_exception(tmp_path_factory, rows, with_bank):
    path = tmp_path_factory.getbasetemp() / "arbitrary.csv"
    path.write_bytes((CLEAN + "\n".join(",".join(["C", *row]) for row in rows)).encode())
    found = tdcompiler.lint(path, ITEMS if with_bank else None)
    assert all(d.message in str(d) and d.path == str(path) for d in found)


def test_a_row_with_a_group_for_every_two_items():
    items = [{"ID": f"Q{n}", "PAIR": n // 2} for n in range(400)]
    rows = blueprint(("Number", "Item", "", 0, 400), ("Number", "Item", "PAIR", 1, 1), ("Exclude", "Item", "PAIR == 7"))
    assert [d.constraints for d in loud(rows, items)] == [("C2", "C3")]
    broken = [d for d in tdcompiler.verify(rows[:2], items, form={"Q0": 1}.keys()).diagnostics if d.severity == "error"]
    assert len(broken) == 60
    assert broken[-1].help == "it breaks this row in 139 more groups"


def test_a_stimulus_row_that_is_off_keeps_the_bounds_of_the_stimulus_table():
    stimuli = table("STID,LB,UB\nS1,2,2\nS2,2,2")
    rows = blueprint(LENGTH, ("Number", "Stimulus", "", 1, 1, "OFF"))
    assert tdcompiler.verify(rows[:1], ITEMS, stimuli, form=["Q1", "Q3", "Q5"])
    assert not tdcompiler.verify(rows, ITEMS, stimuli, form=["Q1", "Q3", "Q5"])
    assert tdcompiler.compile(rows, ITEMS, stimuli).stimulus_ids == ["S1", "S2"]
    assert tdcompiler.compile(rows, ITEMS).stimulus_ids == []


def test_rs_spelling_of_a_header_that_is_one_of_its_words():
    assert tdcompiler.match("FUNCTION. == 2", table("ID,function\nA,1\nB,2")) == ["B"]
