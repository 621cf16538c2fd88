"""Finding a blueprint's other tables."""

import shutil
from pathlib import Path

import openpyxl
import pytest
from support import run

OTHER_BANK = b"ID\nA\nB\nC\n"


def taken(*arguments):
    done = run("compile", *arguments, "-o", "model.lp")
    assert done.status == 0, done.err
    return done.err.splitlines()[0].replace("\\", "/")


def test_settings_are_found_above_and_their_paths_are_relative_to_them(folder, with_rows, monkeypatch):
    with_rows(name="plans/deep/grade3_a.csv")
    (folder / "plans" / "deep" / "items.csv").write_bytes(OTHER_BANK)
    settings = '[[blueprint]]\nconstraints = "plans/**/grade3_*.csv"\nitems = "items.csv"\n'
    (folder / "tdcompiler.toml").write_text(settings, encoding="utf-8-sig")
    assert run("lint")[:2] == (0, "")
    monkeypatch.chdir(folder / "plans")
    assert taken(Path("deep/grade3_a.csv")) == "Using items ../items.csv (from ../tdcompiler.toml)"
    assert run("match", "LEVEL == 3").out == "Q1\nQ2\n"


def test_a_blueprint_that_the_settings_do_not_list_looks_beside_itself(folder):
    (folder / "tdcompiler.toml").write_text('[[blueprint]]\nconstraints = "x.csv"\nitems = "y.csv"\n', encoding="utf-8")
    assert taken("constraints.csv") == "Using items items.csv (found beside the blueprint)"


def test_settings_name_the_code_page(folder, with_rows):
    (folder / "items.csv").write_bytes("ID,TOPIC\nA,Дроби\nB,x\nC,x\n".encode("cp1251"))
    settings = '[[blueprint]]\nconstraints = "constraints.csv"\nitems = "items.csv"\nencoding = "cp1251"\n'
    (folder / "tdcompiler.toml").write_text(settings, encoding="utf-8")
    assert run("lint", with_rows("C2,Include,Item,TOPIC == 'Дроби',,,"), "--strict")[:2] == (0, "")


def test_testdesigns_names_win_and_are_not_mixed_with_ours(folder, with_rows):
    (folder / "itemattrib_g3.csv").write_bytes(OTHER_BANK)
    (folder / "stimuli.csv").write_bytes(b"not this bank's")
    assert taken(with_rows(name="constraints_g3.csv")) == "Using items itemattrib_g3.csv (found beside the blueprint)"


def test_naming_the_items_does_without_faulty_settings_and_says_so(folder):
    (folder / "tdcompiler.toml").write_bytes(b"broken")
    assert taken("constraints.csv", "--items", "items.csv").startswith("warning[not-used]: tdcompiler.toml")


def test_a_pool_is_taken_only_where_it_is_needed(folder):
    (folder / "pool.csv").write_bytes(b"ID,MODEL,B\n" + b"".join(b"Q%d,1PL,0\n" % n for n in range(1, 7)))
    assert "pool" not in taken("constraints.csv")
    assert run("assemble", "constraints.csv", "-o", "pool.csv").status == 2
    assert "pool pool.csv" in taken("constraints.csv", "--max-info", "-1,0:2")


def test_one_workbook_holds_all_the_tables(folder):
    book = openpyxl.Workbook()
    for name in ("items", "constraints"):
        sheet = book.create_sheet(f"Sheet of {name[0]}")
        for line in (folder / f"{name}.csv").read_text(encoding="utf-8").splitlines():
            sheet.append(line.split(","))
    book.save("book.xlsx")
    taken("constraints.csv")
    expected = shutil.move("model.lp", "expected.lp")
    (folder / "items.csv").write_bytes(OTHER_BANK)
    assert taken("book.xlsx") == "Using items book.xlsx (sheets of the blueprint's workbook)"
    assert Path("model.lp").read_bytes() == Path(expected).read_bytes()
    assert run("lint", "book.xlsx", "--annotate", "book.xlsx").status == 2


@pytest.mark.parametrize(
    ("settings", "says"),
    [
        (b'[[blueprint]]\nitems = "bank\\items.csv"', "tdcompiler.toml:2:"),
        (b"\xff\xfe", "not a valid TOML file"),
        (b'[blueprint]\nconstraints = "a"', "two brackets"),
        (b'[[blueprint]]\nitems = "a"', "which blueprint"),
        (b"[[blueprint]]\nconstraints = 3", "must be one text"),
        (b'[[blueprint]]\nconstraints = "a"\nencoding = "x"', "not an encoding"),
    ],
)
def test_faulty_settings(folder, settings, says):
    (folder / "tdcompiler.toml").write_bytes(settings)
    done = run("lint", "constraints.csv")
    assert done.status == 1
    assert says in done.out
