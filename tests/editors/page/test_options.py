"""The fields of the options, and what their texts are read as."""

import contextlib
import itertools

import pytest
from page_support import typed, watcher_of

from tdcompiler._editors.page.messages import error_message, with_labels
from tdcompiler._editors.page.option_fields import describe_options, objective_options
from tdcompiler._editors.page.request import AssemblyRequest
from tdcompiler._options.errors import OptionError
from tdcompiler._options.job import options_of


@pytest.fixture(scope="module")
def save(examples):
    return watcher_of(examples / "math" / "constraints.csv").latest


def read(save, request, mark="."):
    values = AssemblyRequest.from_json(request | {"decimalMark": mark}).values(save)
    return {name: value for name, value in values.items() if value is not None}


def fields_of(save):
    return {field["name"]: field for group in describe_options(save)["groups"] for field in group["fields"]}


def test_every_option_of_a_job_has_a_field_that_names_no_flag(save):
    fields = fields_of(save)
    assert fields.keys() == {option.name for option in options_of("assemble")}
    assert [field["help"] for field in fields.values() if "--" in field["help"]] == []


def test_the_fields_show_the_settings_and_read_back_as_them(math):
    settings = 'max_info = "-1,0.5:2"\nforms = 3\nnearest = true\ngap = 0.015\noff = ["C2", "C3"]\nsolver = "CBC"\n'
    settings += 'keep = "items.csv"\ncolumns = { ID = "ID" }\n'
    math.with_name("tdcompiler.toml").write_text(f'[[blueprint]]\nconstraints = "*.csv"\n{settings}', encoding="utf-8")
    save = watcher_of(math).latest
    rows = {name: field["rows"] for name, field in fields_of(save).items()}
    assert (rows["max_info"], rows["keep"]) == ([["-1", ""], ["0.5", "2"]], [["items.csv"]])
    assert describe_options(save)["objective"] == "max_info"
    options = save.bank.sources.options
    request = AssemblyRequest.from_json({"fields": rows, "objective": "max_info"})
    assert options.updated(request.values(save)) == options


def test_each_objective_that_a_job_takes_can_be_chosen(save):
    names = [option.name for option in objective_options()]
    taken = []
    for chosen in [(), *itertools.combinations(names, 1), *itertools.combinations(names, 2)]:
        with contextlib.suppress(OptionError):
            read(save, typed(**dict.fromkeys(chosen, "1")))
            taken.append(" ".join(chosen))
    assert [choice["value"] for choice in describe_options(save)["objectives"]] == taken


def test_a_target_that_is_left_blank_is_that_of_the_reference(save):
    assert read(save, typed(target_info=[["0,5", ""], ["1", "4"]])) == {"target_info": {0.5: None, 1: 4}}


def test_a_setting_can_be_cleared_on_the_page(math):
    settings = '[[blueprint]]\nconstraints = "*.csv"\nmaximize = "PTBIS"\nforms = 3\n'
    math.with_name("tdcompiler.toml").write_text(settings, encoding="utf-8")
    save = watcher_of(math).latest
    request = AssemblyRequest.from_json(typed(forms="") | {"objective": ""})
    analysis = save.job_with(request.values(save)).analysis
    assert (analysis.objective, analysis.plan.forms) == (None, 1)


@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize(
    ("text", "number"),
    [("0,5", 0.5), ("0.5", 0.5), ("−1", -1), ("–1,5", -1.5), ("\xa0+2 ", 2), (",25", 0.25), ("1e-1", 0.1)],
)
def test_a_number_is_read_with_either_decimal_mark_and_any_minus(save, text, number, mark):
    assert read(save, typed(max_info=[[text, "0,5"]]), mark) == {"max_info": {number: 0.5}}


def test_each_cut_and_each_part_of_the_population_has_its_own_box(save):
    assert read(save, typed(cut=[["0,5"], [""], ["−1"]])) == {"cut": (0.5, -1)}
    assert read(save, typed(population=[["0,3", "1,2"]])) == {"population": (0.3, 1.2)}
    assert read(save, typed(population=[["0,3", ""]])) == {"population": (0.3, 1)}
    assert read(save, typed(population=[["", "2"]])) == {"population": (0, 2)}


def test_every_file_is_chosen_from_the_tables_beside_the_blueprint(save, quiz):
    takes_files = [option.name for option in options_of("assemble") if option.value_type.control.startswith("file")]
    assert {"join", "reference", "keep"} <= set(takes_files)
    for name in takes_files:
        assert "pool.csv" in fields_of(save)[name]["boxes"][0]["choices"]
        with pytest.raises(OptionError, match="there is no table"):
            read(save, typed(**{name: quiz}))


def test_a_mark_that_may_group_thousands_is_a_decimal_mark_only_if_it_is_the_languages(save):
    assert read(save, typed(time_limit="1,282"), ",") == read(save, typed(time_limit="1.282"), ".")
    for text, mark in [("1,200", "."), ("1.200", ",")]:
        with pytest.raises(OptionError, match="Write 1200 or"):
            read(save, typed(time_limit=text), mark)


@pytest.mark.parametrize(
    ("request_", "complaint"),
    [
        (typed(max_info=[["-1,0,1", ""]]), '“Most information”: "-1,0,1" is not a number'),
        (typed(max_info=[["1:2", ""]]), "is not a number"),
        (typed(max_info=[["1 000", ""]]), "is not a number"),
        (typed(max_info=[["", "2"]]), "“Most information” must be abilities"),
        (typed(max_info=[["0", ""], ["0,0", ""]]), "listed twice"),
        (typed(max_info=[["", ""]]), "fill in “Most information”"),
        ({"objective": "maximize"}, "fill in “Largest total”"),
        (typed(forms="2,5"), "“Number of forms” must be"),
        (typed(max_use=0), "“Most forms per item” must be a whole number, 1 or more"),
        (typed(time_limit="soon"), "“Time limit” must be more than 0 seconds"),
        (typed(gap="2%"), "“Gap” must be a number from 0 to 1"),
        (typed(on="C1", off="C1"), "both on and off"),
    ],
)
def test_a_wrong_field_is_named_by_its_label(save, request_, complaint):
    with pytest.raises(OptionError) as raised:
        read(save, request_)
    assert complaint in error_message(raised.value)


def test_flags_in_advice_become_labels():
    advice = "raise --max-use, or give --column ID=NAME; x--forms and --strict stay"
    assert with_labels(advice) == "raise “Most forms per item”, or give “Columns” ID=NAME; x--forms and --strict stay"
