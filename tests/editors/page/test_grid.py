"""What the grid and the bank's view are told."""

import pytest
from page_support import watcher_of

from tdcompiler._editors.page.bank import bank_columns, completions, try_condition
from tdcompiler._editors.page.grid import BlueprintGrid


def sheet_of(blueprint, **options):
    save = watcher_of(blueprint, **options).latest
    return BlueprintGrid(save, save.diagnostics, revision=1)


def facts(sheet):
    return {row["number"]: (row.get("matches"), row.get("needs")) for row in sheet.rows(1, 99)["rows"]}


@pytest.fixture
def reading(examples):
    return sheet_of(examples / "reading" / "constraints.csv")


def test_rows_keep_the_spreadsheets_numbers(math):
    math.write_text("Spring test\n\n,TYPE,WHAT,CONDITION,LB,UB\n\n,Number,Item,DOK = = 3,5,6\n", encoding="utf-8")
    sheet = sheet_of(math)
    summary = sheet.summary()
    assert [column["letter"] for column in summary["columns"]] == list("ABCDEF")
    assert (summary["headerRow"], summary["height"]) == (3, 5)
    assert [(found["place"], found["row"], found["column"]) for found in summary["messages"]] == [("cell D5", 5, 3)]
    assert [row["messages"] for row in sheet.rows(1, 99)["rows"]] == [[], [], [], [], [0]]


def test_rows_count_items_or_stimuli(reading):
    found = facts(reading)
    assert found[1] == (None, None)
    assert found[2] == ("279 items", "exactly 24")
    assert found[3] == ("32 stimuli", "exactly 4")
    assert found[8] == ("2 stimuli", "at most 1")
    assert [row[0] for row in reading.units(8, 0)["units"]["rows"]] == ["P11", "P16"]


def test_a_rows_units_come_in_parts_with_its_columns_first(reading):
    parts = [reading.units(9, start) for start in (0, 100, 200)]
    assert parts[0]["units"]["header"][:2] == ["ID", "SKILL"]
    assert len({row[0] for part in parts for row in part["units"]["rows"]}) == 279
    assert sum(int(size) for _, size in parts[0]["groups"]) == 279


def test_rows_that_are_off_still_show_what_they_match(math, edit):
    edit(math, "PTBIS < 0.2,,,", "PTBIS < 0.2,,,off")
    sheet = sheet_of(math, off=["C6"])
    assert [(row["number"], row["matches"]) for row in sheet.rows(1, 99)["rows"] if row["isOff"]] == [
        (7, "58 items"),
        (14, "7 items"),
    ]


def test_messages_beyond_the_list_come_with_their_rows(math):
    math.write_text("TYPE,WHAT,CONDITION,LB,UB\n" + "Number,Item,DKO > 1,1,2\n" * 300, encoding="utf-8")
    sheet = sheet_of(math)
    assert (sheet.summary()["counts"]["error"], len(sheet.summary()["messages"])) == (300, 100)
    assert [found["place"] for found in sheet.rows(301, 400)["messages"]] == ["cell C301"]


@pytest.mark.parametrize("example", ["reading", "export"])
def test_each_value_of_a_column_matches_as_many_as_it_says(examples, example):
    save = sheet_of(examples / example / "constraints.csv").save
    values = [
        (table["noun"], value)
        for table in bank_columns(save)["tables"]
        for column in table["columns"]
        for value in column["values"]
    ]
    assert {noun for noun, _ in values} == {"item", "stimulus"}
    for noun, value in values:
        assert try_condition(save, noun, value["condition"], 0)["units"]["total"] == value["size"], value


def test_completion_is_narrowed_to_what_is_typed(reading):
    def labels(noun, text):
        return [offer["label"] for offer in completions(reading.save, noun, text, len(text))["completions"]]

    assert labels("item", "DOK > 1 & sk") == ["SKILL"]
    assert labels("stimulus", 'GENRE == "poe') == ["Poetry"]


def test_bounds_from_a_reference_are_given_for_each_group_and_joined_columns_are_listed(examples):
    sheet = sheet_of(examples / "licensure" / "constraints.csv")
    rows = {row["cells"][0]: row for row in sheet.rows(1, 99)["rows"]}
    assert rows["domains"]["needs"] == "bounds that differ among its 5 groups"
    groups = dict(sheet.units(rows["domains"]["number"], 0)["groups"])
    assert groups["DOMAIN Medicines"].endswith("; needs exactly 45")
    enemies = sheet.units(rows["enemies"]["number"], 0)["units"]
    assert enemies["header"][1] == "ENEMY"
    assert {row[1][:2] for row in enemies["rows"]} == {"PT", ""}
