"""What users stored with each version of the formats opens whole. Never rewrite the files in format_1 and format_2.

Version 1 is commit cccc74a, which wrote forms.csv and forms.xlsx by `assemble spring.csv --forms 2 --gap 0
--max-info 0 -o NAME`. Version 2 is commit e8a2e5a, which wrote them by `assemble panel.csv --gap 0 -o NAME`.
verified.json is what each one's `verify --format json` said of them, without the diagnostics.
"""

import json
import shutil
from pathlib import Path

import pytest
from support import run

BLUEPRINTS = {"format_1": "spring.csv", "format_2": "panel.csv"}


@pytest.fixture(params=BLUEPRINTS)
def stored(request, tmp_path, monkeypatch):
    """The blueprint's name, in a copy of one version's folder."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / request.param, tmp_path / "stored"))
    return BLUEPRINTS[request.param]


def assert_keeps_fields(now, then):
    """Fields may have been added since, and the last digits of a number depend on the machine."""
    if isinstance(then, dict):
        for field, value in then.items():
            assert_keeps_fields(now[field], value)
    elif isinstance(then, list):
        for new, old in zip(now, then, strict=True):
            assert_keeps_fields(new, old)
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-12)
    else:
        assert now == then


@pytest.mark.parametrize("name", ["forms.csv", "forms.xlsx"])
def test_form_files_give_every_field_as_they_did(stored, name):
    done = run("verify", stored, "--form", name, "--format", "json")
    assert done.status == 0
    assert_keeps_fields(json.loads(done.out), json.loads(Path("verified.json").read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", ["forms.csv", "forms.xlsx"])
def test_form_files_are_written_as_they_were(stored, name):
    assert run("verify", stored, "--form", name, "-o", "again.csv").status == 0
    assert Path("again.csv").read_bytes() == Path("forms.csv").read_bytes()


@pytest.mark.parametrize(
    ("stored", "options", "optimum"),
    [("format_1", ["--max-info", 0], 1.44703), ("format_2", [], 2.36243)],
    indirect=["stored"],
)
def test_the_settings_and_the_blueprint_give_the_same_optimum(stored, options, optimum):
    done = run("assemble", stored, "--gap", 0, *options, "--format", "json")
    assert json.loads(done.out)["objective"] == pytest.approx(optimum, abs=1e-5)
