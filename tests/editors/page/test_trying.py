"""The box in which a condition is tried."""

from page_support import watcher_of
from support import save as save_table

from tdcompiler._editors.page.bank import bank_columns, try_condition


def test_a_placeholder_of_an_excluded_item_counts_as_in_a_row(tmp_path):
    (tmp_path / "items.csv").write_text("ID,WORDS\nQ1,10\nQ2,90\nQ3,TBD\n", encoding="utf-8")
    blueprint = tmp_path / "blueprint.csv"
    blueprint.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\nExclude,Item,ID == 'Q3',,\n", encoding="utf-8")
    save = watcher_of(blueprint).latest
    assert try_condition(save, "item", "WORDS > 50", 0)["units"]["rows"] == [["Q2", "90"]]
    assert try_condition(save, "item", "WORDS == 'TBD'", 0)["units"]["rows"] == [["Q3", "TBD"]]


def test_each_listed_value_matches_as_many_items_as_it_says(tmp_path):
    columns = {
        "THIRDS": [1 / 3, 2 / 3, 0.1 + 0.2, 0.3],
        "LONG": [12345678901, 12345678902, 2**53 + 1, 10**22],
        "TINY": [-1e-12, 1e-12, -0.0, 5e-324],
        "FRACTION": ["1/3", "2/3", "1/3", "1/2"],
        "SHARE": ["10%", "12.5%", "10%", "33.333333333%"],
        "DAY": ["2024-01-02", "2024-02-01", "2024-01-02", ""],
        "TIME": ["1:30", "0:45", "1:30", "10:00"],
        "CODE": ["007", "7", "1.10", "1.1"],
        "MIXED": ["1", "2", "TBD", "1.0"],
        "FLAG": ["TRUE", "FALSE", "true", ""],
        "Odd `name`": ['say "hi"', "it's", "a\\b", "two\nlines"],
        "if": [" padded ", "“curly”", "x" * 300, "−1"],
    }
    rows = zip(*columns.values(), strict=True)
    items = [{"ID": f"Q{n}", **dict(zip(columns, row, strict=True))} for n, row in enumerate(rows)]
    save_table(tmp_path / "items.csv", items)
    blueprint = tmp_path / "blueprint.csv"
    blueprint.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\n", encoding="utf-8")
    save = watcher_of(blueprint).latest
    listed = [value for column in bank_columns(save)["tables"][0]["columns"] for value in column["values"]]
    assert len(listed) > 3 * len(columns)
    found = {value["condition"]: try_condition(save, "item", value["condition"], 0)["units"] for value in listed}
    totals = {condition: units and units["total"] for condition, units in found.items()}
    assert totals == {value["condition"]: value["size"] for value in listed}


def test_an_unscored_item_has_no_information_as_in_a_row(tmp_path):
    (tmp_path / "items.csv").write_text("ID,IRT_b\nQ1,0.1\nQ2,0.2\n", encoding="utf-8")
    blueprint = tmp_path / "blueprint.csv"
    blueprint.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\nUnscored,Item,ID == 'Q2',,\n", encoding="utf-8")
    assert try_condition(watcher_of(blueprint).latest, "item", "info(0) > 0", 0)["units"]["rows"] == [["Q1", "0.1"]]
