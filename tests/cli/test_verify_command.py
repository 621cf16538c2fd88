"""`verify` on the command line: what it writes, and how it sums up."""

import csv
import json
import os
import stat
from pathlib import Path

import attrs
import pytest
from support import run

import tdcompiler


def verify(folder, form, *options):
    (folder / "form.csv").write_text(form, encoding="utf-8")
    return run("verify", "constraints.csv", "--form", "form.csv", *options)


def ids_in(path):
    return [record["ID"] for record in csv.DictReader(path.read_text(encoding="utf-8").splitlines())]


@pytest.mark.parametrize(
    ("form", "status", "written"),
    [
        ("ID\nQ5\nQ2\nQ1", 0, ["Q1", "Q2", "Q5"]),
        ("ID,POSITION\nQ2,1\nQ1,2\nQ5,3", 0, ["Q2", "Q1", "Q5"]),
        ("ID,POSITION\nQ5,1\nQ1,2\nQ3,3", 1, ["Q1", "Q3", "Q5"]),
    ],
)
def test_a_form_keeps_its_order_if_it_may_and_is_put_in_order_if_not(folder, with_rows, form, status, written):
    with_rows("C2,Order,Item,LEVEL,,,")
    assert verify(folder, form, "-o", "out.csv").status == status
    assert ids_in(folder / "out.csv") == written


def test_a_form_that_fails_gets_its_report(folder):
    done = verify(folder, "ID\nQ1", "--report", "page.html")
    assert done.status == 1
    assert "the form breaks C1: it has 1 item" in (folder / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("option", "name", "words"),
    [
        ("-o", "form.csv", "one of the input files"),
        ("-o", "items.csv", "one of the input files"),
        ("-o", "out.txt", "must end in .csv or .xlsx"),
        ("-o", "locked.csv", "read-only"),
        ("--report", "page.pdf", "must end in .html"),
        ("--report", "nowhere/page.html", "folder does not exist"),
    ],
)
def test_an_output_is_checked_first(folder, option, name, words):
    (folder / "locked.csv").touch(stat.S_IREAD)
    done = verify(folder, "ID\nQ1\nQ2\nQ3", option, name)
    assert (done.status, done.out) == (2, "")
    assert words in done.err


def test_a_file_that_fails_late_loses_nothing_else(folder, monkeypatch):
    def replace(draft, target):
        if target.name == "out.csv":
            raise OSError(28, "No space left on device")
        os.replace(draft, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)
    done = verify(folder, "ID\nQ1\nQ2\nQ3", "-o", "out.csv", "--report", "page.html")
    assert done.status == 2
    assert "The form meets the blueprint." in done.out
    assert "Wrote page.html" in done.err
    assert "cannot write out.csv: no space left" in done.err


def test_a_narrow_miss_does_not_look_like_the_bound(folder, with_rows):
    with_rows("C2,Sum,Item,B + 1000.00001,0,2999.7,")
    assert "2999.70003  BROKEN" in verify(folder, "ID\nQ1\nQ2\nQ3").out


@pytest.fixture
def many(folder, with_rows):
    """300 Enemy rows and 150 forms, of which only the last has two enemies."""
    (folder / "items.csv").write_text("ID\n" + "".join(f"Q{n}\n" for n in range(600)), encoding="utf-8")
    with_rows(*(f'E{n},Enemy,Item,"ID %in% c(""Q{n}"", ""Q{n + 300}"")",,,' for n in range(300)))
    forms = [(n, n + 1, n + 2) for n in range(149)] + [(7, 8, 307)]
    return "FORM,ID\n" + "".join(f"{label},Q{n}\n" for label, form in enumerate(forms, 1) for n in form)


def test_many_rows_and_forms_are_summed_up(folder, many):
    done = verify(folder, many, "--report", "page.html")
    lines = [" ".join(line.split()) for line in done.out.splitlines()]
    assert "300 rows Enemy E0 to E299 1 not met BROKEN in 1 of 150" in lines
    assert "error[broken-row]: form 150 breaks E7: it has Q7 and Q307, which are enemies" in lines
    assert len(lines) < 25
    assert "E8" not in (folder / "page.html").read_text(encoding="utf-8")


def test_many_errors_are_counted(folder, many):
    done = verify(folder, "FORM,ID\n" + "".join(f"{n},Q{n}\n" for n in range(130)))
    assert done.out.count("error[broken-row]") == 100
    assert "30 more errors" in done.out


def test_json_has_every_row_as_python_does(folder, many):
    printed = json.loads(verify(folder, many, "--format", "json").out)
    result = tdcompiler.verify("constraints.csv", "items.csv", form="form.csv")
    for place in (0, 5, 149):
        rows = [attrs.asdict(row) for row in result.forms[place].rows]
        assert printed["forms"][place]["rows"] == json.loads(json.dumps(rows))
        assert len(rows) == 301
