"""What users stored with version 0.1.0 opens whole. Never rewrite the files in format_1.

That version wrote forms.csv and forms.xlsx there, by `assemble spring.csv --forms 2 --gap 0 --max-info 0 -o NAME`,
and verified.json is what its `verify --format json` said of them, without the diagnostics.
"""

import json
import shutil
from pathlib import Path

import pytest
from support import run

STORED = Path(__file__).parent / "format_1"


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))


@pytest.mark.parametrize("name", ["forms.csv", "forms.xlsx"])
def test_form_files_give_every_field_as_they_did(name):
    done = run("verify", "spring.csv", "--form", name, "--format", "json")
    then = json.loads(Path("verified.json").read_text(encoding="utf-8"))
    now = json.loads(done.out)
    assert (done.status, now["ok"], then["ok"]) == (0, True, True)
    for old, new in zip(then["forms"], now["forms"], strict=True):
        assert (new["items"], new["objective"]) == (old["items"], old["objective"])
        for old_row, new_row in zip(old["rows"], new["rows"], strict=True):
            assert {field: new_row[field] for field in old_row} == old_row


@pytest.mark.parametrize("name", ["forms.csv", "forms.xlsx"])
def test_form_files_are_written_as_they_were(name):
    assert run("verify", "spring.csv", "--form", name, "-o", "again.csv").status == 0
    assert Path("again.csv").read_bytes() == Path("forms.csv").read_bytes()


def test_the_settings_and_the_blueprint_give_the_same_optimum():
    done = run("assemble", "spring.csv", "--gap", 0, "--max-info", 0, "--format", "json")
    assert json.loads(done.out)["objective"] == pytest.approx(1.44703, abs=1e-5)
