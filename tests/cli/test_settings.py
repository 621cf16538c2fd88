"""Every option of a job can stand in tdcompiler.toml. An option wins over a setting, and that over discovery."""

import json

import openpyxl
import pytest
from support import run

ROWS = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB\nL,Number,Item,,2,2\n"
ITEMS = "ID,V\n" + "".join(f"Q{n},{n}\n" for n in range(1, 7))
POOL = "ID,a,b\n" + "".join(f"Q{n},{n},0\n" for n in range(1, 7))


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text, encoding="utf-8"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding=encoding)

    write("rows.csv", ROWS)
    write("items.csv", ITEMS)
    return write


@pytest.fixture
def settle(write):
    return lambda *lines: write("tdcompiler.toml", "\n".join(["[[blueprint]]", 'constraints = "rows.csv"', *lines]))


def assembled(*flags):
    done = run("assemble", "rows.csv", "--format", "json", *flags)
    assert done.status == 0, done.err
    return json.loads(done.out)


def test_a_job_stands_in_the_settings_and_the_command_says_so(settle):
    settle("forms = 2", "max_overlap = 1", 'maximize = "V"', "gap = 0")
    done = run("assemble", "rows.csv", "--format", "json")
    assert json.loads(done.out)["objective"] == 10
    assert "forms 2, max_overlap 1, maximize V, gap 0 (from tdcompiler.toml)" in done.err


def test_each_option_replaces_only_its_own_setting(settle):
    settle("forms = 3", "max_overlap = 1", 'maximize = "V"', "gap = 0")
    assert assembled("--forms", "2")["objective"] == 10


def test_an_objective_replaces_the_entrys(settle):
    settle('maximize = "V"')
    assert assembled("--minimize", "V")["objective"] == 3


def test_a_setting_serves_the_commands_that_take_it_and_no_others(write, settle):
    write("forms.csv", "FORM,ID\n1,Q1\n1,Q2\n2,Q1\n2,Q2\n")
    settle("max_overlap = 1", 'maximize = "NOTHING"', 'form = "forms.csv"')
    done = run("verify", "rows.csv")
    assert (done.status, "share" in done.out, "NOTHING" in done.out + done.err) == (1, True, False)
    assert run("verify", "rows.csv", "-o", "forms.csv").status == 2
    settle("forms = 4")
    assert "too-many-forms" in run("lint").out
    settle("solve = true")
    assert "The solver found" in run("lint").err
    assert "The solver found" not in run("lint", "--no-solve").err


def test_a_row_is_switched_as_the_call_says(write, settle):
    write("rows.csv", ROWS + "A,Exclude,Item,V == 6,,\nB,Exclude,Item,V == 5,,\n")
    settle('maximize = "V"', 'off = ["A", "B"]')
    assert assembled()["objective"] == 6 + 5
    assert assembled("--on", "A")["objective"] == 5 + 4
    assert assembled("--off", "A")["objective"] == 6 + 4


def test_naming_the_items_keeps_the_other_settings(write, settle):
    write("rows.csv", ROWS + "X,Exclude,Item,AREA == 'Čtení',,\n", "utf-8-sig")
    write("bank/new.csv", "ID,AREA\nQ6,Čtení\nQ1,x\nQ2,x\n", "cp1250")
    write("bank/irt.csv", POOL)
    settle('items = "items.csv"', 'pool = "bank/irt.csv"', 'encoding = "cp1250"', "max_info = [0]")
    assert assembled("--items", "bank/new.csv")["objective"] == pytest.approx((1 + 4) / 4)


@pytest.mark.parametrize("setting", ['encoding = "cp1250"', 'pool = "pool.csv"', 'items = "items.csv"'])
def test_a_setting_leaves_discovery_on_for_the_other_tables(write, settle, setting):
    write("pool.csv", POOL)
    settle(setting)
    assert assembled("--max-info", "0")["objective"] == pytest.approx((25 + 36) / 4)


def test_the_tables_of_another_bank_are_not_joined_to_the_one_that_a_setting_names(write, settle):
    write("pool.csv", POOL)
    write("bank/new.csv", ITEMS)
    settle('items = "bank/new.csv"')
    assert "missing-table" in run("assemble", "rows.csv", "--max-info", "0").err


def test_a_setting_settles_which_of_two_files_is_meant(write, settle):
    write("items.tsv", ITEMS.replace(",", "\t"))
    assert "which-file" in run("lint", "rows.csv").out
    settle('items = "items.tsv"')
    assert run("lint", "rows.csv").status == 0


@pytest.mark.parametrize("written", ['{ "-0.5" = 2, 1 = 1 }', "{ -0.5 = 2, 1 = 1 }", '"-0.5:2,1"', "[-0.5, -0.5, 1]"])
def test_the_ways_to_write_abilities(write, settle, written):
    write("pool.csv", POOL)
    settle(f"max_info = {written}")
    assert "max_info -0.5:2,1 " in run("compile", "rows.csv", "-o", "model.lp").err


def test_paths_lead_from_the_settings(write, monkeypatch):
    write("old/forms.csv", "ID\nQ1\nQ2\n")
    write("tdcompiler.toml", '[[blueprint]]\nconstraints = "rows.csv"\nkeep = "old/forms.csv"\nmaximize = "V"')
    monkeypatch.chdir("old")
    content = json.loads(run("assemble", "../rows.csv", "--format", "json").out)
    assert (content["objective"], content["changes"]) == (3, [])
    assert json.loads(run("assemble", "../rows.csv", "--format", "json", "--keep", "").out)["objective"] == 11


def test_each_sheet_of_a_workbook_has_its_own_entry(write):
    book = openpyxl.Workbook()
    for name in "ABC":
        sheet = book.create_sheet(name)
        for line in ROWS.splitlines():
            sheet.append(line.split(","))
    book.save("plans.xlsx")
    write("bank.csv", ITEMS + "Q7,7\n")
    entry = '[[blueprint]]\nconstraints = "plans.xlsx#{}"\nitems = "bank.csv"\n{} = "V"\n'
    write("tdcompiler.toml", entry.format("A", "maximize") + entry.format("B", "minimize"))
    found = [json.loads(run("assemble", f"plans.xlsx#{name}", "--format", "json").out) for name in "ABC"]
    assert [content["objective"] for content in found] == [13, 3, None]
    assert run("lint").status == 0


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("forms = 0", "forms must be"),
        ('seed = "3"', "seed must be a whole number"),
        ("max_overlap = true", "max_overlap must be a whole number"),
        ('nearest = "false"', "nearest must be true or false"),
        ("max-use = 2", "did you mean max_use?"),
        ("column = {}", "did you mean columns?"),
        ("items = 3", "items must be the name of one file"),
        ("target_info = { 0 = -1 }", "each target must be from 0"),
        ('solver = "cplex"', "solver must be one of HiGHS, CBC or Gurobi"),
        ('minimize = "V"', "give one objective, not maximize and minimize"),
    ],
)
def test_a_faulty_setting_is_located(write, setting, says):
    entry = '[[blueprint]]\nconstraints = "rows.csv"\n'
    write("tdcompiler.toml", f'{entry}forms = 1\n\n{entry}maximize = "V"\n  {setting}\n')
    done = run("lint", "rows.csv", "--format", "json")
    [found] = json.loads(done.out)
    assert (done.status, found["code"], found["path"]) == (1, "bad-settings", "tdcompiler.toml")
    assert (found["span"]["line"], found["span"]["column"]) == (8, 3)
    assert says in f"{found['message']} {found['help']}"


def test_a_setting_that_the_blueprint_contradicts_is_located_too(write, settle):
    write("rows.csv", "TYPE,WHAT,CONDITION,LB,UB,FORM\nNumber,Form,,1,1,Easy\nNumber,Item,,2,2,\n")
    settle("forms = 2")
    done = run("lint", "rows.csv", "--format", "concise")
    assert done.out.startswith("tdcompiler.toml:3:1: error[bad-settings]: this blueprint names its kinds")
    assert "leave out --forms" in run("lint", "rows.csv", "--forms", "2").err


def test_json_is_printed_for_faulty_settings(settle):
    settle("forms = 0")
    assert json.loads(run("assemble", "rows.csv", "--format", "json").out)["status"] == "error"


@pytest.mark.parametrize("bank", [[], ['items = "items.csv"', 'columns = { ID = "V" }']])
def test_match_keeps_the_encoding_for_a_table_of_another_bank(write, settle, bank):
    write("other.csv", "ID,V\nČ1,1\n", encoding="cp1250")
    settle('encoding = "cp1250"', *bank)
    assert run("match", "V == 1", "--items", "other.csv").out.split() == ["Č1"]


@pytest.mark.parametrize("flags", [[], ["--items", "items.csv"]])
def test_a_blank_setting_says_that_there_is_no_such_table(write, settle, flags):
    write("pool.csv", POOL)
    settle('pool = ""')
    done = run("assemble", "rows.csv", "--max-info", "0", *flags)
    assert "error[missing-table]" in done.err
    assert "not-used" not in done.err


def test_a_blank_pool_is_not_announced(write, settle):
    write("items.csv", POOL)
    write("form.csv", "ID\nQ1\nQ2\n")
    settle('pool = ""', 'columns = { a = "a", b = "b" }')
    done = run("verify", "rows.csv", "--form", "form.csv", "--cut", "0")
    assert done.status == 0, done.err
    assert "2PL from a, b" in done.err
    assert "pool" not in done.err
