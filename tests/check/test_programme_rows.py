"""Kinds of form, the FORM column, shares, soft rows, objectives and sharing rows: how each is read or refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import run, table

import tdcompiler
from tdcompiler._blueprint.requirements import Count, Share
from tdcompiler._pipeline import Sources, analyse

EASY = "Number,Form,,1,1,,Easy"
HARD = "Number,Form,,1,1,,Hard"
LENGTH = "Number,Item,,2,2,,"
USE = "Use,Item,,0,2,,"


@pytest.fixture
def read(saved, items):
    return lambda *lines, **options: analyse(
        Sources.of(saved(*lines), items=items, **options)
    ).require_valid_blueprint()


@pytest.mark.parametrize(
    ("row", "code", "field", "advice"),
    [
        ("Sum,Item,WORDS,0,90,,Eazy", "unknown-kind", "FORM", "did you mean Easy?"),
        ("Sum,Item,WORDS,0,90,,Easy + Router", "unknown-kind", "FORM", "write Easy or Hard"),
        ("Sum,Item,WORDS,0,90,,Easy 1", "unknown-kind", "FORM", "all the forms of a kind"),
        ("Sum,Item,WORDS,0,90,,easy and hard", "unknown-kind", "FORM", "write Easy, Hard"),
        ("Sum,Item,WORDS,0,90,,All", "unknown-kind", "FORM", "leave this cell blank"),
        ("Sum,Item,WORDS,0,90,,Easy +", "bad-path", "FORM", "as in Router + Easy"),
        ("Sum,Item,WORDS,0,90,,Easy + EASY", "bad-path", "FORM", "different kinds"),
        ("Sum,Item,WORDS,0,90,,Easy, Hard", "unquoted-separator", "FORM", '"Easy, Hard"'),
        ("Include,Item,INDEX == 1,,,,Easy + Hard", "cannot-take-path", "FORM", "with commas"),
        ("Order,Item,LEVEL,,,,Easy + Eazy", "cannot-take-path", "FORM", "with commas"),
        ("Use,Item,,0,1,,Easy + Hard", "cannot-take-path", "FORM", "with commas"),
        ("Number,Item,Per Stimulus,1,2,,Easy + Hard", "cannot-take-path", "FORM", "with commas"),
        ("Number,Item,Per Stimulus,1,2,SOFT,", "cannot-be-soft", "ONOFF", "clear this cell"),
        ("AllOrNone,Item,LEVEL,,,SOFT 2,", "cannot-be-soft", "ONOFF", "clear this cell"),
        ("Overlap,Item,,0,1,SOFT,", "cannot-be-soft", "ONOFF", "clear this cell"),
        ("Maximize,Item,WORDS,,,SOFT,", "cannot-be-soft", "ONOFF", "clear this cell"),
        ("Sum,Item,WORDS,0,90,SOFT 0,", "bad-price", "ONOFF", "write OFF"),
        ("Sum,Item,WORDS,0,90,SOFT Inf,", "bad-price", "ONOFF", "SOFT 2.5"),
        ("Sum,Item,WORDS,0,90,SOFT high,", "bad-price", "ONOFF", "SOFT 2.5"),
        ('Sum,Item,WORDS,0,90,"SOFT 2,5",', "bad-price", "ONOFF", "write SOFT 2.5"),
        ('Sum,Item,WORDS,0,90,"SOFT 1,000",', "ambiguous-number", "ONOFF", "thousands"),
        ("Sum,Item,WORDS,0,90,SOFFT 2,", "unknown-keyword", "ONOFF", "did you mean SOFT?"),
        ("Number,Item,,50%,100%,,", "bad-share", "LB", "a condition or a column"),
        ("Number,Item,Per Stimulus,1,50%,,", "bad-share", "UB", "write a count"),
        ("Overlap,Item,,0,20%,,", "bad-share", "UB", "write a count"),
        ("Number,Item,LEVEL == 3,0,120%,,", "bad-share", "UB", "leave out the %"),
        ("Number,Item,LEVEL == 3,0,20-30%,,", "bad-bound", "UB", "the least in LB"),
        ("Soft,Item,LEVEL == 3,0,1,,", "unknown-keyword", "TYPE", "SOFT in the ONOFF column"),
        ("Number,Item,LEVEL == 3,60%,40%,,", "impossible-bounds", "LB", "swap"),
        ("Number,Item,LEVEL == 3,0.2,0.4,,", "impossible-bounds", "LB", "write 20% and 40%"),
        ("Number,Item,LEVEL == 3,0.5,2,,", "fractional-count", "LB", "write 50%"),
        ("Number,Item,LEVEL == 3,0,0.25,,", "fractional-count", "UB", "write 25%"),
        ("Overlap,Item,,0,0.2,,", "fractional-count", "UB", "a whole number"),
        ("Number,Item,WORDS > 99,1,2,SOFT,", "always-missed", "CONDITION", "check the values"),
        ("Maximize,Item,WORDS,50,,,", "ignored-bounds", "LB", "add a Sum row"),
        ("Maximize,Item,,,,,", "wrong-condition", "CONDITION", ""),
        ("Common,Item,,,,,", "missing-bounds", "LB", "in LB"),
        ("Overlap,Item,,0,1,,Easy", "idle-row", "FORM", "all the kinds"),
        ("Use,Form,,0,1,,Easy", "unknown-keyword", "WHAT", "write Item or Stimulus"),
        ("Number,Form,,1,1,,easy", "bad-kind-name", "FORM", "another name"),
        ("Number,Form,,1,1,,", "bad-kind-name", "FORM", "write a name"),
        ('Number,Form,,1,1,,"A, B"', "bad-kind-name", "FORM", "a row of its own"),
    ],
)
def test_a_mistake_gets_one_diagnostic_at_its_cell(saved, loud, row, code, field, advice):
    [found] = loud(saved(EASY, HARD, LENGTH, USE, row))
    assert (found.code, found.field, found.constraints) == (code, field, ("C5",))
    assert advice in (found.help or "")


@pytest.mark.parametrize(
    ("declaration", "code", "field"),
    [
        ("Number,Form,,1,2,,Easy", "bad-form-count", "UB"),
        ("Number,Form,,0,0,,Easy", "bad-form-count", "LB"),
        ("Number,Form,,2,,,Easy", "bad-form-count", "UB"),
        ("Number,Form,,1.5,1.5,,Easy", "bad-form-count", "LB"),
        ("Number,Form,,100%,100%,,Easy", "bad-form-count", "LB"),
        ("Number,Form,,Inf,Inf,,Easy", "bad-form-count", "LB"),
        ("Number,Form,,99999,99999,,Easy", "bad-form-count", "UB"),
        ("Number,Form,,two,2,,Easy", "bad-bound", "LB"),
        ("Number,Form,Easy,2,2,,Easy", "wrong-condition", "CONDITION"),
        ("Number,Form,,2,2,SOFT,Easy", "cannot-be-soft", "ONOFF"),
        ("Number,Form,,2,2,perhaps,Easy", "unknown-keyword", "ONOFF"),
        ("Numbr,Form,,2,2,,Easy", "unknown-keyword", "TYPE"),
        ("Number,Fomr,,2,2,,Easy", "unknown-keyword", "WHAT"),
        ("Number,Module,,2,2,,Easy", "unknown-keyword", "WHAT"),
        ("Number,Form,,2,2,,", "bad-kind-name", "FORM"),
    ],
)
def test_a_faulty_declaration_spoils_no_row_that_names_its_kind(saved, loud, declaration, code, field):
    rows = ["Number,Form,,2,2,,Hard", LENGTH, "Use,Item,,0,4,,", "Sum,Item,WORDS,0,150,,Easy + Hard"]
    [found] = loud(saved(declaration, *rows, "Use,Item,INDEX == 1,2,2,,Easy"))
    assert (found.code, found.field, found.constraints) == (code, field, ("C1",))


def test_a_path_needs_equal_counts(saved, loud):
    [found] = loud(saved(EASY, "Number,Form,,2,2,,Hard", LENGTH, 'Sum,Item,WORDS,0,150,,"Easy, Easy + Hard"'))
    assert (found.code, found.cell) == ("unequal-kinds", "H5")
    assert "Easy has 1 form and Hard has 2 forms" in found.message


def test_the_rarer_direction_is_the_one_blamed(saved, loud):
    [found] = loud(saved(LENGTH, "Minimise,Item,WORDS,,,,", "Maximize,Item,LEVEL,,,,", "Maximise,Item,WORDS,,,,"))
    assert (found.code, found.cell) == ("mixed-objectives", "B3")


def test_no_two_forms_have_one_name(saved, loud):
    [found] = loud(saved("Number,Form,,2,2,,Easy", "Number,Form,,1,1,,easy 2", LENGTH))
    assert (found.code, found.cell) == ("bad-kind-name", "H3")


def test_kinds_without_a_form_column_are_one_mistake(saved, loud):
    [found] = loud(saved(EASY, HARD, LENGTH, header="CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORMS"))
    assert (found.code, found.help) == ("bad-kind-name", "if FORMS is the column with the names, rename it to FORM")


def test_a_kind_that_is_off_is_named_as_the_cause(saved, loud):
    [found] = loud(saved(EASY, HARD, LENGTH, "Sum,Item,WORDS,0,90,,Hard"), off="C2")
    assert found.code == "unknown-kind"
    assert found.help.startswith("C2 would declare it, but is off")


@pytest.mark.parametrize("declaration", [[], ["Number,Form,,2,2,OFF,Easy"]])
def test_without_a_declaration_form_is_a_column_of_remarks(saved, loud, read, declaration):
    rows = [LENGTH + "Easy + Hard", "Exclude,Item,LEVEL == 3,,,,A + B", *declaration]
    assert [(found.code, found.cell) for found in loud(saved(*rows))] == [("ignored-form-column", "H2")]
    assert [row.paths for row in read(*rows).constraints] == [(), ()]


def test_two_columns_called_form_matter_only_where_they_count(saved, loud):
    header = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM,Form"
    assert not loud(saved(LENGTH, header=header))
    assert [found.code for found in loud(saved(EASY, LENGTH, header=header))] == ["ambiguous-column"]


def test_kinds_that_slide_into_the_remarks_are_not_lost(saved, loud):
    header = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM,NOTE"
    for cell in ("Easy, Hard", "Easy,Hard", "Easy,Hard,"):
        [found] = loud(saved(EASY, HARD, LENGTH, f"Sum,Item,WORDS,0,90,,{cell}", header=header))
        assert (found.code, found.cell) == ("unquoted-separator", "H5")
    as_a_spreadsheet_saves = [f"{EASY},", f"{HARD},", f"{LENGTH},", "Sum,Item,WORDS,0,90,,Easy,Hard"]
    assert not loud(saved(*as_a_spreadsheet_saves, header=header))


def test_names_ignore_case_and_spacing_and_a_path_counts_once(read):
    blueprint = read(
        "Count,forms,,1,1,,Stage  One", HARD, LENGTH, 'Sum,Item,WORDS,0,150,,"HARD+stage one, Stage One + Hard ,hard"'
    )
    assert [(kind.name, kind.forms) for kind in blueprint.kinds] == [("Stage One", 1), ("Hard", 1)]
    assert [row.paths for row in blueprint.constraints] == [(), ((0, 1), (1,))]


def test_the_call_sets_the_number_of_forms_only_where_no_kind_is_named(saved, items):
    assert len(tdcompiler.compile(saved("Number,Form,,2,2,,", LENGTH), items, forms=3).to_arrays().forms) == 3
    with pytest.raises(ValueError, match="names its kinds of form"):
        tdcompiler.compile(saved(EASY, LENGTH), items, forms=3)
    assert run("lint", saved(EASY, LENGTH), "--forms", "3").status == 2


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("7%,33.3 %", [(Share, 0.07, 0.333)]),
        ("0,50%", [(Share, -float("inf"), 0.5)]),
        ("1,100%", [(Count, 1, float("inf"))]),
        ("1,50%", [(Count, 1, float("inf")), (Share, -float("inf"), 0.5)]),
    ],
)
def test_each_bound_is_a_count_or_a_share(read, bounds, expected):
    _, row = read(LENGTH, f"Number,Item,LEVEL == 3,{bounds},,").constraints
    assert [(type(need), need.lower, need.upper) for need in row.requirements] == expected
    assert row.summary[2] == bounds.replace(",", "..").replace(" ", "")


def test_a_percentage_bounds_a_mean_as_a_plain_number(read):
    _, row = read(LENGTH, "Mean,Item,WORDS / 100,25%,45%,,").constraints
    assert (row.lower, row.upper, row.shares) == (0.25, 0.45, (False, False))


def test_prices_and_shares_in_a_table_with_decimal_commas(tmp_path, items):
    path = tmp_path / "blueprint.csv"
    path.write_text("TYPE;WHAT;CONDITION;LB;UB;ONOFF\nNumber;Item;LEVEL == 3;12,5%;50%;soft 2,5\n", encoding="utf-8")
    [row] = analyse(Sources.of(path, items=items)).require_valid_blueprint().constraints
    assert (row.lower, row.price) == (0.125, 2.5)


def test_a_soft_row_stays_soft_when_the_call_switches_it_on(read):
    rows = ["Sum,Item,WORDS,0,90,SOFT,", "Sum,Item,WORDS,0,80,SOFT 3,", "Sum,Item,WORDS,0,70,SOFT,"]
    assert [row.price for row in read(*rows, on=["C2"], off=["C3"]).constraints] == [1, 3]


def test_the_stimulus_table_bounds_the_kinds_that_have_no_per_stimulus_row(read):
    stimuli = table("STID,LB,UB\nS1,2,2\nS2,2,2\nS3,2,2")
    rows = [EASY, HARD, LENGTH, "Number,Stimulus,,1,2,,", "Number,Item,Per Stimulus,1,1,,Easy"]
    from_table = read(*rows, stimuli=stimuli).constraints[-1]
    assert (from_table.id, from_table.paths) == ("stimulus_bounds", ((1,),))


def test_the_objective_of_a_call_replaces_the_rows_with_a_note(saved, items):
    model = tdcompiler.compile(saved(LENGTH, "Maximize,Item,WORDS,,,,"), items, minimize="LEVEL")
    assert [(found.code, found.constraints) for found in model.diagnostics] == [("replaced-objective", ("C2",))]
    assert model.to_arrays().objective.tolist() == [3, 3, 4, 4, 5, 5]


def test_rows_that_differ_only_in_their_kind_both_count(saved, items):
    blueprint = saved(EASY, HARD, LENGTH + "Easy", LENGTH + "Hard")
    forms = table("FORM,ID\nEasy,Q1\nHard,Q2")
    assert [found.constraints for found in tdcompiler.verify(blueprint, items, form=forms).diagnostics] == [
        ("C3",),
        ("C4",),
    ]


CELLS = [
    [
        "Number",
        "Number",
        "Sum",
        "Mean",
        "Maximize",
        "Minimize",
        "Use",
        "Overlap",
        "Common",
        "Enemy",
        "Exclude",
        "Order",
        "",
    ],
    ["Form", "Form", "Item", "Item", "Stimulus", "Fomr", ""],
    ["", "", "WORDS", "LEVEL", "LEVEL == 3", "WORDS > 99", "Per Stimulus", "info(0)", "c(1"],
    ["", "0", "1", "2", "25%", "0.5", "-Inf", "%", "1e400%"],
    ["", "1", "2", "50%", "Inf", "Inf%", "1e19"],
    ["", "", "OFF", "SOFT", "SOFT 2", "SOFT x", "2"],
    ["", "A", "A", "B", "A + B", '"A, B"', "A,B", "+", "A 1", "NA", "{0}"],
]


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(*map(st.sampled_from, CELLS)), max_size=5), st.booleans(), st.booleans())
def test_any_such_rows_give_diagnostics_and_no_other_exception(tmp_path_factory, rows, with_kinds, with_bank):
    path = tmp_path_factory.getbasetemp() / "arbitrary.csv"
    kinds = ["Number,Form,,2,2,,A", "Number,Form,,2,2,,B"] if with_kinds else []
    path.write_text("\n".join(["TYPE,WHAT,CONDITION,LB,UB,ONOFF,FORM", LENGTH, *kinds, *map(",".join, rows)]), "utf-8")
    bank = [{"ID": n, "STID": n // 2, "LEVEL": n % 2 + 3, "WORDS": n} for n in range(10)]
    found = tdcompiler.lint(path, bank if with_bank else None)
    assert all(diagnostic.message in str(diagnostic) for diagnostic in found)
