"""Following a bank whose files change."""

import openpyxl

from tdcompiler._editors.banks import WatchedBank
from tdcompiler._project import sources_for

HEADER = ["TYPE", "WHAT", "CONDITION", "LB", "UB"]


def save(path, length, items=()):
    book = openpyxl.Workbook()
    book.active.append(HEADER)
    book.active.append(["Number", "Item", None, length, length])
    if items:
        sheet = book.create_sheet("Items")
        for row in [["ID", "LEVEL"], *([item, 3] for item in items)]:
            sheet.append(row)
    book.save(path)


def test_a_saved_workbook_is_read_again_and_its_bank_is_not(tmp_path):
    (tmp_path / "items.csv").write_text("ID\nQ1\nQ2\n", encoding="utf-8")
    path = str(tmp_path / "blueprint.xlsx")
    save(path, 1)
    bank = WatchedBank(path)
    save(path, 2)
    assert not bank.refresh()
    assert bank.state.analyse(path).blueprint.constraints[0].lower == 2


def test_a_save_while_the_bank_is_being_found_is_not_missed(tmp_path):
    path = str(tmp_path / "blueprint.xlsx")
    save(path, 1, ["Q1"])
    later_saves = [["Q1", "Q2"]]

    def find(blueprint):
        sources = sources_for(blueprint)
        if later_saves:
            save(path, 1, later_saves.pop())
        return sources

    bank = WatchedBank(path, find)
    assert bank.refresh()
    assert len(bank.state.loaded.bank.items) == 2


def test_a_bank_in_the_same_workbook_is_kept_until_its_own_sheet_changes(tmp_path):
    path = str(tmp_path / "blueprint.xlsx")
    save(path, 1, ["Q1", "Q2"])
    bank = WatchedBank(path)
    save(path, 2, ["Q1", "Q2"])
    assert not bank.refresh()
    assert bank.state.analyse(path).blueprint.constraints[0].lower == 2
    save(path, 2, ["Q1", "Q3"])
    assert bank.refresh()
    assert bank.state.loaded.bank.items.ids == ["Q1", "Q3"]
