"""The pre-commit hook, run as pre-commit runs it."""

import re
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, run

HOOK = dict(re.findall(r"(?m)^  (\w+): '?(.*?)'?(?:  #.*)?$", (ROOT / ".pre-commit-hooks.yaml").read_text()))
BROKEN = [["TYPE", "WHAT", "CONDITION", "LB", "UB"], ["Nubmer", "Item", "", "4", "4"]]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, rows, sheets=("Sheet",)):
    if name.lower().endswith(".csv"):
        Path(name).write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
        return
    book = openpyxl.Workbook()
    for title in sheets:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)


def commit():
    names = [path.name for path in Path().iterdir()]
    passed = [name for name in names if re.search(HOOK["files"], name) and not re.search(HOOK["exclude"], name)]
    return run(*HOOK["entry"].split()[1:], *passed)


@pytest.mark.parametrize("name", ["grade5.csv", "PLAN.CSV", "grade5.xlsx", "grade5.xlsm"])
def test_a_blueprint_is_found_by_its_header(name):
    write(name, BROKEN)
    done = commit()
    assert (done.status, done.out.count("error[unknown-keyword]")) == (1, 1)


def test_each_blueprint_of_a_workbook_is_linted():
    write("plans.xlsx", BROKEN, sheets=["Spring", "Autumn"])
    assert commit().out.count("error[unknown-keyword]") == 2


def test_other_tables_are_passed_over():
    write("blueprint_items.csv", [["ID", "TYPE"], ["a", "MC"]])
    write("constraints_bank.xlsx", [["Accession", "DOK"], ["a", "1"]])
    Path("budget.xlsx").write_bytes(b"PK\3\4 and no more")
    Path("~$blueprint.xlsx").write_bytes(b"\0\1")
    assert commit()[:2] == (0, "")


def test_a_damaged_blueprint_is_not_passed_over():
    write("constraints.csv", [["TYP", "WAT", "COND", "LB", "UB"], BROKEN[1]])
    Path("blueprint.xlsx").write_bytes(b"PK\3\4 and no more")
    done = commit()
    assert done.status == 1
    assert sorted(re.findall(r"--> ([\w.]+)", done.out)) == ["blueprint.xlsx", "constraints.csv"]
