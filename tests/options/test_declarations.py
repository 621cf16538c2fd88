"""The records declare every option, and the public functions, the command line and the manual follow them."""

import inspect
import pickle
import re

import numpy as np
import pytest
from support import ROOT, blueprint, run

import tdcompiler
from tdcompiler._options.errors import OptionError
from tdcompiler._options.job import OPTIONS, JobOptions, options_of

COMMANDS = sorted({command for option in OPTIONS.values() for command in option.commands})
FUNCTIONS = [command for command in COMMANDS if command in tdcompiler.__all__]
ROWS = blueprint(("Number", "Item", "", 1, 1))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_takes_the_options_of_its_command_with_their_defaults(name):
    parameters = dict(list(inspect.signature(getattr(tdcompiler, name)).parameters.items())[1:])
    assert set(parameters) == {option.name for option in options_of(name)}
    for option in options_of(name):
        assert parameters[option.name].default in (option.default_for(name), inspect.Parameter.empty)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_has_a_flag_for_each(command):
    flags = re.findall(r"^  (--[\w-]+)", run(command, "--help").out, re.MULTILINE)
    assert set(flags) & {option.flag for option in OPTIONS.values()} == {option.flag for option in options_of(command)}


def test_the_manual_lists_every_setting():
    page = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
    listed = re.findall(r"`(\w+)`", "".join(re.findall(r"^\| `[^|]*", page, re.MULTILINE)))
    assert sorted(listed) == sorted(name for name, option in OPTIONS.items() if option.is_setting)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("max_info", {-1: 1, 0.25: 2}),
        ("target_info", {-0.1: 4.5}),
        ("columns", {"ID": "Item, No", "a": ""}),
        ("off", ["C1", "C2"]),
        ("gap", 1e-9),
        ("time_limit", float("inf")),
        ("nearest", True),
        ("solver", "cbc"),
    ],
)
def test_a_value_reads_back_from_its_text(name, value):
    option = OPTIONS[name]
    checked = option.check(value)
    assert option.parse(option.value_type.texts(checked)) == checked


def test_numbers_of_any_type_are_taken():
    options = JobOptions().updated({"forms": np.int64(2), "gap": np.float32(0.5), "max_info": np.array([0, 1, 1])})
    assert (options.forms.forms, options.search.gap, options.objective.max_info) == (2, 0.5, {0: 1, 1: 2})


def test_a_wrong_value_is_named_in_the_callers_terms(bank, tmp_path):
    with pytest.raises(ValueError, match=r"^max_overlap must be a whole number, 0 or more"):
        tdcompiler.lint(ROWS, bank, max_overlap=-1)
    with pytest.raises(TypeError, match=r"^max_overlap must be"):
        tdcompiler.lint(ROWS, bank, max_overlap="2")
    assert run("lint", tmp_path, "--max-overlap", "-1").err.startswith("error: --max-overlap must be a whole number")


def test_an_error_keeps_the_users_text_and_can_cross_processes():
    with pytest.raises(OptionError) as raised:
        JobOptions().updated({"on": ["{0}"], "off": ["{0}"]})
    assert str(pickle.loads(pickle.dumps(raised.value))) == "{0} cannot be switched both on and off"
