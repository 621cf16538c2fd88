"""Each rule has a wrong and a right example, a snapshot of what the wrong one prints, and its entry in docs/rules.md.

After a change, run this file with UPDATE_SNAPSHOTS=1 and read the differences.
"""

import os
import re
import shlex
import tomllib
import zipfile
from pathlib import Path

import openpyxl
import pytest
from support import ROOT, blueprint, run, save

from tdcompiler._api.rule_examples import Example, examples_text
from tdcompiler._api.rules import all_rules, rules_by_topic

HERE = Path(__file__).parent
EXAMPLES = ROOT / "tdcompiler" / "_examples" / "rules"
FILES = {file.stem: tomllib.loads(file.read_text(encoding="utf-8")) for file in sorted(EXAMPLES.glob("*.toml"))}
BANK = FILES.pop("_bank")
FIXTURES = {code: file["wrong"] for code, file in FILES.items()}
FIXTURES |= {f"{code}/{name}": more for code, file in FILES.items() for name, more in file.get("more", {}).items()}
UPDATING = bool(os.environ.get("UPDATE_SNAPSHOTS"))
PAGE = ROOT / "docs" / "rules.md"


def write_fixture(fixture, folder):
    save(folder / "constraints.csv", blueprint(("Number", "Item", "", 4, 4), *Example(**fixture).cells))
    for name, text in (BANK | fixture.get("files", {})).items():
        if name not in fixture.get("remove", []):
            (folder / name).write_bytes(text.encode("latin-1"))
    if "sheets" in fixture:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, cells in fixture["sheets"].items():
            sheet = book.create_sheet(name)
            for row in cells:
                sheet.append(row)
        book.save(folder / "book.xlsx")
    if "zipped" in fixture:
        with zipfile.ZipFile(folder / "book.ods", "w") as archive:
            for name, text in fixture["zipped"].items():
                archive.writestr(name, text)


def test_every_rule_has_a_fixture():
    assert {name.partition("/")[0] for name in FIXTURES} == set(all_rules())


@pytest.mark.parametrize("name", FIXTURES)
def test_snapshot(name, tmp_path, monkeypatch):
    fixture, rule = FIXTURES[name], all_rules()[name.partition("/")[0]]
    write_fixture(fixture, tmp_path)
    monkeypatch.chdir(tmp_path)
    done = run(*shlex.split(fixture.get("command", "lint constraints.csv --notes")))
    shown = "\n\n".join(re.findall(r"^(?:error|warning|note)\[.*(?:\n.+)*", done.out + done.err, re.MULTILINE))
    assert f"{rule.severity}[{rule.code}]" in shown
    assert (done.status > 0) == (rule.severity == "error")
    snapshot = HERE / "snapshots" / f"{re.sub('[/ ]', '_', name)}.txt"
    if UPDATING:
        snapshot.write_text(f"{shown}\n", encoding="utf-8", newline="\n")
    assert shown == snapshot.read_text(encoding="utf-8").strip()


@pytest.mark.parametrize("code", FILES)
def test_the_right_example_is_free_of_the_fault(code, tmp_path, monkeypatch):
    fixture = FILES[code]["right"]
    write_fixture(fixture, tmp_path)
    monkeypatch.chdir(tmp_path)
    done = run(*shlex.split(fixture.get("command", "lint constraints.csv")), "--notes")
    assert done.status == 0, done.out + done.err
    assert f"[{code}]" not in done.out + done.err
    assert examples_text(code).count("\n\n    ") >= 2


def test_the_page_lists_every_rule():
    introduction, _, listed = PAGE.read_text(encoding="utf-8").partition("\n## ")
    sections = []
    for topic, rules in rules_by_topic().items():
        entries = [f"### {r.code}\n\n*{r.severity.capitalize()}.* {r.doc}\n\n{examples_text(r.code)}\n" for r in rules]
        sections.append("\n".join([f"{topic}\n", *entries]))
    expected = "\n## ".join(sections)
    if UPDATING:
        PAGE.write_text(f"{introduction}\n## {expected}", encoding="utf-8", newline="\n")
    else:
        assert listed == expected


def test_the_rule_command():
    explained = run("rule", "equals-na")
    assert explained.out.startswith("error[equals-na]")
    wrong, right = explained.out.split("Wrong:")[1].split("Right:")
    assert "Exclude  Item  PTBIS == NA" in wrong
    assert "Exclude  Item  is.na(PTBIS)" in right
    assert set(all_rules()) <= set(run("rule").out.split())
    assert run("rule", "equal-na")[::2] == (2, "error: there is no rule equal-na; did you mean equals-na?\n")
