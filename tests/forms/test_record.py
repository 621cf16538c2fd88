"""The record of a job names its inputs and options, and its entry repeats the job."""

import hashlib
import html
import json
import os
import pickle
import re
import sys
import tomllib
from pathlib import Path

import openpyxl
import pytest
from support import blueprint, run, save

import tdcompiler
from tdcompiler._options.job import OPTIONS, options_of

ITEMS = [{"Key": f"I{n}", "AREA": "ab"[n % 2], "V": n % 5, "a": 1 + n % 3 / 4, "b": n / 6 - 2} for n in range(24)]
ROWS = blueprint(
    ("Number", "Item", "", 4, 4), ("Number", "Item", "AREA", 2, 2), ("Exclude", "Item", "V == 0", "", "", "OFF")
)
BLUEPRINT = "plans/grade 3.csv"
BANK = ["--items", "bank/itéms.csv", "--column", "ID=Key"]
EVERY_OPTION = [
    *["--join", "bank/tags.csv", "--reference", "old.csv", "--reference-form", "1", "--keep", "old.csv"],
    *["--pool", "bank/itéms.csv", "--model", "2PL", "--scale", "1.7", "--encoding", "utf-8"],
    *["--on", "C3", "--off", "C2", "--forms", "2", "--max-use", "2", "--max-overlap", "1", "--nearest"],
    *["--time-limit", "inf", "--gap", "0", "--tolerance", "1e-7", "--seed", "4711", "--solver", "highs"],
    *["--cut", "-0.5,1", "--population", "0.25,1.5", "--max-info", "-1,0.5:2"],
]


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in ("plans", "bank"):
        Path(folder).mkdir()
    save(Path(BLUEPRINT), ROWS)
    save(Path("bank/itéms.csv"), ITEMS)
    save(Path("bank/tags.csv"), [{"Key": item["Key"], "TAG": "x"} for item in ITEMS])
    save(Path("old.csv"), [{"FORM": 1, "Key": f"I{n}"} for n in range(4)])


def sha256(path):
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def printed(*arguments):
    done = run(*arguments, "--format", "json")
    assert done.status == 0, done.err
    return json.loads(done.out)


def entry_in(report):
    [text] = re.findall(r'<pre id="settings".*?>(.*?)</pre>', Path(report).read_text(encoding="utf-8"), re.DOTALL)
    return html.unescape(text)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ("assemble", ["--seed", "5"]),
        ("assemble", ["--maximize", 'V * (AREA == "a") + 0 * nchar("\\\\")']),
        ("assemble", ["--reference", "old.csv", "--target-info", "-1,0:1.5", "--target-score", "0.5:2"]),
        ("assemble", EVERY_OPTION),
        ("verify", ["--form", "old.csv", "--cut", "0"]),
    ],
)
def test_the_entry_repeats_the_job(command, options):
    # The record has a name as it was typed, and a setting has it with the system's separator.
    typed = [word.replace("bank/", f"bank{os.sep}") for word in (*BANK, *options)]
    first = printed(command, BLUEPRINT, *typed)
    # Tables that are saved beside the blueprint later are not taken.
    save(Path("plans/stimuli.csv"), [{"STID": "S1"}])
    save(Path("plans/pool.csv"), [{"ID": "I1", "a": 1, "b": 0}])
    Path("tdcompiler.toml").write_text(first["record"]["settings"], encoding="utf-8")
    assert printed(command, BLUEPRINT) == first


def test_every_option_is_tried_above():
    record = printed("assemble", BLUEPRINT, *BANK, *EVERY_OPTION)["record"]
    assert list(record["options"]) == [option.name for option in options_of("assemble")]
    [entry] = tomllib.loads(record["settings"])["blueprint"]
    left_out = [name for name in record["options"] if name not in entry]
    assert {OPTIONS[name].record for name in left_out} == {"objective"}
    assert [(table["option"], table["sha256"]) for table in record["inputs"]] == [
        ("constraints", sha256(BLUEPRINT)),
        ("items", sha256("bank/itéms.csv")),
        ("join", sha256("bank/tags.csv")),
        ("reference", sha256("old.csv")),
        ("pool", sha256("bank/itéms.csv")),
        ("keep", sha256("old.csv")),
    ]


def test_the_json_the_workbook_and_the_report_say_the_same():
    options = ["--max-info", "0", "--scale", "1.7", "--seed", "4711", "-o", "forms.xlsx", "--report", "report.html"]
    record = printed("assemble", BLUEPRINT, *BANK, *options)["record"]
    assert (record["version"], record["options"]["seed"]) == (tdcompiler.__version__, 4711)
    assert record["reading"] == ["ID from Key", "2PL from a, b", "D = 1.7"]
    sheet = " ".join(str(cell) for row in openpyxl.load_workbook("forms.xlsx")["Record"].values for cell in row)
    for text in (sheet, Path("report.html").read_text(encoding="utf-8")):
        for part in (record["version"], "4711", *record["reading"], "bank/itéms.csv", sha256("bank/itéms.csv")):
            assert part in text
    assert entry_in("report.html") == record["settings"]
    assert run("verify", BLUEPRINT, *BANK, "--form", "forms.xlsx").status == 0


def test_a_file_is_recorded_as_it_was_read():
    before = sha256("old.csv")
    record = printed("assemble", BLUEPRINT, *BANK, "--keep", "old.csv", "-o", "old.csv")["record"]
    assert record["inputs"][-1]["sha256"] == before != sha256("old.csv")


def test_the_sheets_of_a_workbook_are_named():
    book = openpyxl.Workbook()
    for name, rows in {"Plan": ROWS, "Bank": ITEMS}.items():
        sheet = book.create_sheet(name)
        for cells in [rows[0].keys(), *(row.values() for row in rows)]:
            sheet.append(list(cells))
    book.save("book.xlsx")
    record = printed("assemble", "book.xlsx", "--column", "ID=Key")["record"]
    assert [tuple(table.values()) for table in record["inputs"]] == [
        ("constraints", "book.xlsx", "Plan", sha256("book.xlsx")),
        ("items", "book.xlsx", "Bank", sha256("book.xlsx")),
    ]


def test_the_paths_lead_from_the_settings_that_the_blueprint_has(monkeypatch):
    Path("tdcompiler.toml").touch()
    monkeypatch.chdir("bank")
    record = tdcompiler.assemble(Path("..", BLUEPRINT), "itéms.csv", columns={"ID": "Key"}).record
    [entry] = tomllib.loads(record.settings)["blueprint"]
    assert (entry["constraints"], entry["items"]) == (BLUEPRINT, "bank/itéms.csv")


def test_tables_from_no_file_are_marked_and_a_copy_keeps_its_record():
    result = tdcompiler.verify(ROWS, ITEMS, form={"I1", "I0"}, columns={"ID": "Key"})
    record = pickle.loads(pickle.dumps(result)).record
    assert [table.sha256 for table in record.inputs] == [None] * 3
    assert record.options["form"] == ["I0", "I1"]
    assert record.caveats == ["No file was given for constraints and items. Name one in the place of <table>."]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow only text in a file's name")
def test_a_name_that_is_no_text_loses_no_workbook():
    items = Path("bank/itéms.csv").rename("\udcff.csv")
    tdcompiler.verify(ROWS, items, form=["I0"], columns={"ID": "Key"}).write("form.xlsx")
    assert ("input", "items", "?.csv", sha256(items)) in openpyxl.load_workbook("form.xlsx")["Record"].values


def test_a_search_that_was_cut_short_is_not_promised_again():
    assembly = tdcompiler.assemble(BLUEPRINT, "bank/itéms.csv", columns={"ID": "Key"}, max_info=[0], time_limit=1e-9)
    assert assembly.record.caveats == ["The search was cut short, so a repeat may give other forms."]
