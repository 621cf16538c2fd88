"""An item that a hard Exclude row removes needs no parameters and no values."""

import pytest
from support import table

import tdcompiler

BANK = table("""
    ID,STID,STATUS,PTBIS,POSITION,AREA,a,b
    Q1,S1,Live,0.2,2,alg,1,0
    Q2,S1,Live,0.3,1,geo,2,0
    Q3,S2,Live,0.1,3,geo,0.5,0
    Q4,S3,Trial,,,,,
""")
LENGTH = "Number,Item,,2,2,,"
EXCLUDE = "Exclude,Item,STATUS == 'Trial',,,,"
NEEDING_VALUES = [
    "Sum,Item,PTBIS,0.5,1,,",
    "Mean,Item,PTBIS,0.25,1,,",
    "Sum,Item,1 / (4 - INDEX),0,0.9,,",
    "Order,Item,POSITION,,,,",
    "Maximize,Item,PTBIS,,,,",
    "Sum,Item,info(0),1.2,2,,",
    "Number,Item,score(1) > 0.7,2,2,,",
]


@pytest.mark.parametrize("row", [*NEEDING_VALUES, "Number,Item,AREA,1,1,,", "Exclude,Item,PTBIS < 0.15,,,,"])
@pytest.mark.parametrize("exclude", [EXCLUDE, "Exclude,Stimulus,STID == 'S3',,,,"])
def test_no_row_needs_its_values(saved, loud, row, exclude):
    blueprint = saved(LENGTH, row, exclude)
    assert not loud(blueprint, BANK)
    assert tdcompiler.verify(blueprint, BANK, form=["Q1", "Q2"]).ok
    assert not tdcompiler.verify(blueprint, BANK, form=["Q2", "Q4"]).ok


@pytest.mark.parametrize("row", NEEDING_VALUES)
@pytest.mark.parametrize("switch", ["OFF", "SOFT"])
def test_an_item_that_may_be_selected_needs_them(saved, loud, row, switch):
    [found] = loud(saved(LENGTH, row, EXCLUDE.replace(",,,,", f",,,{switch},")), BANK)
    assert found.code in ("missing-values", "no-parameters")
    assert "Q4" in found.message


@pytest.mark.parametrize(
    ("goal", "values"),
    [
        ({"maximize": "PTBIS"}, [0.2, 0.3, 0.1, 0]),
        ({"maximize": "info(0)"}, [0.25, 1, 0.0625, 0]),
        ({"max_info": [0]}, [0.25, 1, 0.0625, 0]),
    ],
)
def test_nor_does_the_objective_of_a_call(saved, goal, values):
    model = tdcompiler.compile(saved(LENGTH, EXCLUDE), BANK, **goal)
    assert model.to_arrays().objective.tolist() == pytest.approx(values)
    with pytest.raises(tdcompiler.BlueprintError) as refusal:
        tdcompiler.compile(saved(LENGTH), BANK, **goal)
    assert len(refusal.value.diagnostics) == 1


def test_it_must_be_excluded_from_all_the_forms_of_the_row(saved, loud):
    rows = ["Number,Form,,1,1,,A", "Number,Form,,1,1,,B", LENGTH, EXCLUDE + "A"]
    assert not loud(saved(*rows, "Sum,Item,PTBIS,0,1,,A"), BANK)
    assert not loud(saved(*rows, "Sum,Item,PTBIS,0,1,,", EXCLUDE + "B", "Use,Item,,0,2,,"), BANK)
    for forms in ("", "B", "A + B"):
        assert [found.code for found in loud(saved(*rows, f"Sum,Item,PTBIS,0,1,,{forms}"), BANK)] == ["missing-values"]


def test_a_stimulus_goes_with_the_last_of_its_items(saved, loud):
    stimuli = table("STID,WORDS\nS1,100\nS2,200\nS3,")
    rows = [LENGTH, "Sum,Stimulus,WORDS,0,250,,"]
    assert not loud(saved(*rows, EXCLUDE), BANK, stimuli)
    assert [found.code for found in loud(saved(*rows), BANK, stimuli)] == ["missing-values"]


def test_only_the_items_that_may_be_selected_are_named(saved, loud):
    bank = [*BANK, BANK[-1] | {"ID": "Q5", "STATUS": "Live"}]
    [found] = loud(saved(LENGTH, EXCLUDE, "Sum,Item,PTBIS,0,1,,"), bank)
    assert "for 1 item (Q5)" in found.message


def test_a_faulty_exclude_row_is_the_one_mistake(saved, loud):
    [found] = loud(saved(LENGTH, "Sum,Item,PTBIS,0,1,,", EXCLUDE.replace("STATUS", "STATU")), BANK)
    assert found.code == "unknown-column"


@pytest.mark.parametrize(("slope", "code"), [("", "no-parameters"), ("x", "bad-parameter")])
def test_parameters_that_several_rows_lack_are_one_mistake(saved, loud, slope, code):
    bank = [*BANK[:3], BANK[3] | {"a": slope, "b": slope and "0"}]
    rows = [LENGTH, "Sum,Item,info(0),0,2,,", "Sum,Item,info(1),0,2,,"]
    assert [found.code for found in loud(saved(*rows), bank)] == [code]


PLACEHOLDERS = table("""
    ID,STATUS,WORDS,DOK,USED,TIME,CORRECT,KEYED
    Q1,Live,10,1,1/15/2024,45 s,45%,TRUE
    Q2,Live,20,2,3/1/2023,2 min,9%,FALSE
    Q3,Live,90,2.0,12/1/2022,10 min,100%,FALSE
    Q4,Trial,TBD,?,never,to be timed,-,pending
""")


@pytest.mark.parametrize("exclude", [EXCLUDE, "Exclude,Item,WORDS == 'TBD',,,,"])
@pytest.mark.parametrize(
    "row",
    [
        "Sum,Item,WORDS,30,30,,",
        "Exclude,Item,WORDS > 50,,,,",
        "Number,Item,USED < '2023-01-01',0,0,,",
        "Sum,Item,minutes(TIME),0,3,,",
        "Mean,Item,CORRECT,0,0.3,,",
        "Number,Item,DOK == 2,1,1,,",
        "Number,Item,DOK,1,1,,",
        "Sum,Item,KEYED,1,1,,",
    ],
)
def test_its_cells_may_hold_a_placeholder(saved, loud, row, exclude):
    blueprint = saved(LENGTH, row, exclude)
    assert not loud(blueprint, PLACEHOLDERS)
    assert tdcompiler.verify(blueprint, PLACEHOLDERS, form=["Q1", "Q2"]).ok
    assert not tdcompiler.verify(blueprint, PLACEHOLDERS, form=["Q2", "Q3"]).ok
    assert not tdcompiler.verify(blueprint, PLACEHOLDERS, form=["Q1", "Q4"]).ok


def test_the_objective_passes_over_its_placeholder(saved):
    assert tdcompiler.assemble(saved(LENGTH, EXCLUDE), PLACEHOLDERS, maximize="WORDS").objective == 110


def test_a_placeholder_of_an_item_that_may_be_selected_is_an_error(saved, loud):
    [found] = loud(saved(LENGTH, "Sum,Item,WORDS,30,30,,", "Exclude,Item,ID == 'Q3',,,,"), PLACEHOLDERS)
    assert found.code == "stray-text"
    assert "TBD" in found.message
