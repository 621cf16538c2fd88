"""Rows that could be dropped or misread without a word."""

import pandas as pd
import pytest

import tdcompiler

LENGTH = "Number,Item,,3,3,"
FIVE = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB"


@pytest.mark.parametrize(
    ("more_columns", "row", "severity"),
    [
        ("ONOFF,LAST_YEAR", "Exclude,Item,LEVEL %in% c(3,4),,,,OFF", "error"),
        ("ONOFF,LAST_YEAR", "Exclude,Item,LEVEL %in% c(3,4),,,ON,OFF", "error"),
        ("LAST_YEAR,ONOFF", "Exclude,Item,LEVEL %in% c(3,4),,,OFF,", "error"),
        ("LAST_YEAR", "Exclude,Item,LEVEL %in% c(3,4),,,OFF", "error"),
        ("LAST_YEAR,ONOFF", "Number,Item,WORDS > 20,5,1,2,OFF,ON", "error"),
        ("ONOFF,LAST_YEAR", "Number,Item,WORDS > 20,5,1,2,,OFF", "error"),
        ("ONOFF,REMARK", "Exclude,Item,LEVEL == 3,,,,OFF,until May", "error"),
        ("ONOFF,A,B", "Exclude,Item,LEVEL %in% c(3,4),,,OFF,x,y", "note"),
        ("ONOFF,REMARK", "Exclude,Item,LEVEL == 3,,,OFF,too easy, says Kim", "note"),
        ("ONOFF,REMARK", "Number,Item,WORDS > 20,5,1,2,OFF,old", "note"),
        ("ONOFF", "Number,Item,WORDS > 20,5,1,2,OFF", "note"),
    ],
)
def test_a_split_row_is_off_only_by_its_own_onoff_cell(saved, items, more_columns, row, severity):
    [found] = tdcompiler.lint(saved(LENGTH, row, header=f"{FIVE},{more_columns}"), items)
    assert (found.severity, found.constraints) == (severity, ("C2",))


def test_a_column_called_test_gets_a_warning_and_keeps_its_meaning(saved, loud, items):
    bank = [item | {"Test": item["LEVEL"]} for item in items]
    blueprint = saved("Number,Item,TEST,3,3,")
    assert [found.code for found in loud(blueprint, bank)] == ["test-column"]
    assert tdcompiler.verify(blueprint, bank, form=["Q1", "Q2", "Q3"]).ok
    assert not loud(blueprint)
    assert not loud(saved("Number,Item,Per Test,3,3,", "Number,Item,TEST == 3,1,2,"), bank)


@pytest.mark.parametrize("read", [str, pd.read_csv, lambda path: pd.read_csv(path, dtype=str)])
def test_headings_and_rows_without_ids_are_clean_in_a_data_frame_too(tmp_path, loud, read):
    path = tmp_path / "blueprint.csv"
    rows = ["Length,,,,,,,", ",Number,Item,,3,3,,", ",,,,,,,Content", ",Number,Item,LEVEL == 3,1,2,,"]
    path.write_text("\n".join([f"{FIVE},ONOFF,REMARK", *rows]), encoding="utf-8")
    assert not loud(read(path))


def test_soft_under_a_misspelt_header(saved, loud):
    [found] = loud(saved(LENGTH, "Sum,Item,WORDS,0,90,Soft 2", header=f"{FIVE},On/Off"))
    assert found.message.endswith("so the rows that it marks SOFT must be met")


def test_a_declaration_in_one_cell_is_no_heading(saved, loud):
    assert [found.code for found in loud(saved(LENGTH, ",,,,,,,K;Number;Form;;2;2", header=f"{FIVE},ONOFF,A,B"))] == [
        "lumped-row"
    ]


@pytest.mark.parametrize(
    ("cell", "codes"), [("OFF", ["misspelt-onoff"]), ("Soft 2", ["misspelt-onoff"]), ("Draft", [])]
)
def test_switches_under_another_heading_are_not_passed_over_in_silence(cell, codes):
    rows = [{"TYPE": "Number", "WHAT": "Item", "CONDITION": "", "LB": 1, "UB": 1, "Status": cell}]
    assert [d.code for d in tdcompiler.lint(rows, [{"ID": "a"}, {"ID": "b"}])] == codes
