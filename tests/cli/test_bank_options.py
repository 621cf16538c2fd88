"""--column, --model and --scale, from the command line and the settings; and what a call would drop in silence."""

import json

import pytest
from support import run

BANK = "Accession,Scenario,a,b1,b2\ni1,p1,2,0,\ni2,p1,1,0,\ni3,p2,1,-1,1\n"
ROWS = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB\nL,Number,Item,,2,2\nS,Number,Stimulus,,1,1\n"
SETTINGS = """[[blueprint]]
constraints = "rows.csv"
columns = { ID = "Accession", STID = "Scenario" }
model = "GPC"
scale = 2
"""
SAID = "ID from Accession; STID from Scenario; 2PL and GPC from a, b1, b2; D = 2\n"
STIMULI = "STID,LB,UB\np1,1,1\np2,1,1\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")

    write("rows.csv", ROWS)
    write("items.csv", BANK)
    return write


def information(*options):
    done = run("assemble", "rows.csv", "--max-info", "0", "--format", "json", *options)
    assert done.status == 0, done.err
    return json.loads(done.out)["objective"], done.err


def test_the_options_and_what_is_said_of_them(write):
    value, said = information(
        "--column", "ID=Accession", "--column", "stid=scenario", "--model", "gpcm", "--scale", "2"
    )
    assert value == pytest.approx(4 + 1)
    assert SAID in said


@pytest.mark.parametrize("items", ["", 'items = "items.csv"'])
@pytest.mark.parametrize("options", [(), ("--items", "items.csv")])
def test_the_settings_say_the_same(write, items, options):
    write("tdcompiler.toml", SETTINGS + items)
    value, said = information(*options)
    assert value == pytest.approx(5)
    assert SAID in said
    assert run("match", "info(0) > 2", *options).out == "i1\n"


def test_an_option_wins_over_the_settings(write):
    write("tdcompiler.toml", SETTINGS)
    assert information("--scale", "1")[0] == pytest.approx(1.25)


def test_the_settings_hold_for_another_item_table_too(write):
    write("tdcompiler.toml", SETTINGS + 'items = "items.csv"')
    write("other.csv", BANK.replace("p1,2,0", "p1,1,0"))
    assert information("--items", "other.csv")[0] == pytest.approx(1 + 1)


@pytest.mark.parametrize("setting", ['model = "5PL"', 'scale = "1.7"', 'columns = "ID"', "columns = { ID = 3 }"])
def test_faulty_settings(write, setting):
    write("tdcompiler.toml", f'[[blueprint]]\nconstraints = "rows.csv"\n{setting}')
    assert "error[bad-settings]: in entry 1" in run("lint", "rows.csv").out


@pytest.mark.parametrize("option", ["--column=ID", "--column=colour=x", "--model=5PL", "--scale=-1", "--scale=nan"])
def test_a_faulty_option_is_a_wrong_call(write, option):
    assert run("lint", "rows.csv", option).status == 2


def test_naming_the_items_still_hides_the_stimuli_but_says_so(write):
    write("items.csv", BANK.replace("Accession,Scenario", "ID,STID"))
    write("stimuli.csv", STIMULI)
    assert run("lint", "rows.csv").status == 1
    done = run("lint", "rows.csv", "--items", "items.csv")
    assert done.status == 0
    assert "warning[not-used]: the stimulus table stimuli.csv" in done.out
    assert "not-used" not in run("lint", "rows.csv", "--items", "items.csv", "--stimuli", "stimuli.csv").out


def test_a_hidden_pool_is_mentioned_where_it_is_needed(write):
    write("items.csv", "ID,STID\nx,p\ny,p\n")
    write("pool.csv", "ID,b\nx,0\ny,1\n")
    assert "pool.csv" not in run("lint", "rows.csv", "--items", "items.csv").out
    assert "add --pool pool.csv" in run("assemble", "rows.csv", "--items", "items.csv", "--max-info", "0").err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--scale 1 --scale=2", "--scale is given more than once: only 2 counts, and 1 is dropped"),
        ("--scale 2 -o a.csv -ob.csv", "--output is given more than once: only b.csv counts"),
        ("--scale 2 --column id=a --column ID=Accession", "--column ID is given more than once"),
        ("--max-info -1 --max-info 0", "--max-info is given more than once: only 0 counts, and -1"),
    ],
)
def test_the_last_of_a_repeated_option_counts_with_a_warning(write, options, words):
    write("tdcompiler.toml", SETTINGS)
    value, said = information(*options.split())
    assert value == pytest.approx(5)
    assert f"warning[repeated-option]: {words}" in said


def test_options_that_add_up_or_agree_are_no_repeats(write):
    write("tdcompiler.toml", SETTINGS)
    assert "warning" not in information("--on", "L", "--on", "S", "--scale", "2", "--scale", "2")[1]


def test_one_blueprints_need_of_stimuli_does_not_pass_to_the_next(write):
    write("items.csv", "ID,Passage ID,Set ID\nx,p,s\ny,p,t\n")
    write("plain.csv", ROWS.rpartition("S,")[0].replace("2,2", "3,3"))
    done = run("lint", "rows.csv", "plain.csv")
    assert "which-column" in done.out
    assert "out-of-reach" in done.out


def test_the_example_export_is_assembled_as_it_is(write):
    assert run("example", "demo").status == 0
    done = run("assemble", "demo/export/constraints.csv", "--max-info", "0", "--strict", "-o", "form.csv")
    assert done.status == 0
    assert "ID from Item ID; STID from Passage ID; 3PL and GPC from A-Param, B-Param" in done.err
    assert run("verify", "demo/export/constraints.csv", "--form", "form.csv").status == 0
