"""`tdcompiler assemble` and `tdcompiler verify`."""

import json
import subprocess
import sys

import pytest
from support import blueprint, run, save


@pytest.fixture
def rows(tmp_path, bank):
    save(tmp_path / "items.csv", bank)
    listed = [
        ("Number", "Item", "", 3, 3),
        ("Exclude", "Item", 'ID == "I1"'),
        ("Include", "Item", 'ID == "I12"', "", "", "OFF"),
        ("Order", "Item", "STEP"),
    ]
    return save(tmp_path / "constraints.csv", blueprint(*listed))


def test_the_form_is_shown_in_order_with_each_row(rows):
    done = run("assemble", rows, "--maximize", "VALUE")
    lines = [line.split() for line in done.out.splitlines()]
    assert done.status == 0
    assert [line[:2] for line in lines[3:6]] == [["1", "I4"], ["2", "I2"], ["3", "I3"]]
    assert ["C1", "Number", "(all", "items)", "exactly", "3", "3", "ok"] in lines
    assert "Status: optimal" in done.out


def test_standard_output_holds_nothing_but_the_json(rows):
    command = [sys.executable, "-m", "tdcompiler", "assemble", rows, "--maximize", "-VALUE", "--format", "json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert list(result) == [
        "status",
        "objective",
        "bound",
        "gap",
        "record",
        "partial_forms",
        "penalty",
        "forms",
        "rows",
        "diagnostics",
    ]
    assert (result["objective"], result["forms"][0]["items"]) == (-6, ["I12", "I10", "I11"])


def test_rows_are_switched_in_both_commands(rows, tmp_path):
    switches, form = ("--on", "C3", "--off", "C2"), tmp_path / "form.xlsx"
    done = run("assemble", rows, "--maximize", "VALUE", *switches, "-o", form, "--format", "json")
    assert json.loads(done.out)["forms"][0]["items"] == ["I12", "I1", "I2"]
    assert run("verify", rows, "--form", form, *switches).status == 0
    failed = run("verify", rows, "--form", form)
    assert failed.status == 1
    assert "the form breaks C2: it has I1, which is excluded" in failed.out
    assert json.loads(run("verify", rows, "--form", form, "--format", "json").out)["ok"] is False


def test_without_a_form_nothing_is_written(rows, tmp_path):
    (tmp_path / "form.csv").write_text("earlier", encoding="utf-8")
    done = run("assemble", rows, "--forms", 4, "-o", tmp_path / "form.csv", "--format", "json")
    assert (done.status, json.loads(done.out)["status"]) == (1, "infeasible")
    assert "by C1, 4 forms need" in done.err
    assert (tmp_path / "form.csv").read_text(encoding="utf-8") == "earlier"


def test_faulty_input_still_gives_json(rows):
    done = run("assemble", rows, "--maximize", "VALEU", "--format", "json")
    result = json.loads(done.out)
    assert (done.status, result["status"], result["diagnostics"][0]["code"]) == (1, "error", "unknown-column")


def test_an_empty_form_is_pointed_out(rows):
    assert "A form is empty" in run("assemble", rows, "--off", "C1", "--minimize", "VALUE").out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "form.txt"], ".csv or .xlsx"),
        (["--report", "page.pdf"], ".html"),
        (["--off", "C9"], "no constraint C9"),
        (["--on", "C2", "--off", "C2"], "both on and off"),
        (["--max-info", "0"], "needs the pool"),
        (["--target-info", "0"], "such as -1:4.5,0:6"),
    ],
)
def test_wrong_calls(rows, options, words):
    done = run("assemble", rows, *options)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
