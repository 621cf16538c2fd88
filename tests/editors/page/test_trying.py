"""The box in which a condition is tried."""

from page_support import watcher_of

from tdcompiler._editors.page.bank import try_condition


def test_a_placeholder_of_an_excluded_item_counts_as_in_a_row(tmp_path):
    (tmp_path / "items.csv").write_text("ID,WORDS\nQ1,10\nQ2,90\nQ3,TBD\n", encoding="utf-8")
    blueprint = tmp_path / "blueprint.csv"
    blueprint.write_text("TYPE,WHAT,CONDITION,LB,UB\nNumber,Item,,1,1\nExclude,Item,ID == 'Q3',,\n", encoding="utf-8")
    save = watcher_of(blueprint).latest
    assert try_condition(save, "item", "WORDS > 50", 0)["units"]["rows"] == [["Q2", "90"]]
    assert try_condition(save, "item", "WORDS == 'TBD'", 0)["units"]["rows"] == [["Q3", "TBD"]]
