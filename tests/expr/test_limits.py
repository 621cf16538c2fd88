"""Long conditions work, and those past a limit are refused before they cost much."""

import itertools
import time

import pytest

import tdcompiler
from tdcompiler import _limits

BANK = [{"ID": f"Q{n}", "TOPIC": f"topic {n % 200}", "CODE": f"{n % 90}-{n % 113}"} for n in range(4000)]


def refusals(condition, items):
    with pytest.raises(tdcompiler.BlueprintError) as caught:
        tdcompiler.match(condition, items)
    return caught.value.diagnostics


def chain(term):
    return " | ".join(term.format(n) for n in range(2000))


def test_a_list_of_50000_ids():
    bank = [{"ID": f"Q{n}"} for n in range(50_010)]
    listed = ", ".join(f'"Q{n}"' for n in range(50_000))
    assert tdcompiler.match(f"!ID %in% c({listed})", bank) == [f"Q{n}" for n in range(50_000, 50_010)]


def test_a_long_list_of_codes_that_could_be_dates():
    listed = ", ".join(f'"{item["CODE"]}"' for item in BANK[:3000])
    assert len(tdcompiler.match(f"CODE %in% c({listed})", BANK)) == 3000


@pytest.mark.parametrize("form", ["{}", "!!({})", "INDEX > 0 & ({})"])
@pytest.mark.parametrize("term", ['ID == "Q{}"', 'tolower(ID) == "q{}"'])
def test_a_chain_of_2000_terms(form, term):
    assert tdcompiler.match(form.format(chain(term)), BANK) == [f"Q{n}" for n in range(2000)]


@pytest.mark.parametrize(
    ("term", "code"),
    [
        ("TOPIC{} == 1", "unknown-column"),
        ("f{}(ID)", "unknown-function"),
        ("ID == Q{}", "unquoted-text"),
        ('ID = "Q{}"', "wrong-operator"),
    ],
)
def test_a_chain_of_mistakes_gets_a_few_errors(term, code):
    found = refusals(chain(term), BANK)
    assert {diagnostic.code for diagnostic in found} == {code}
    assert len(found) <= 25


def test_an_error_is_reported_after_any_number_of_warnings():
    found = refusals(chain('TOPIC == "topik {}"') + " | TOPIK == 1", BANK)
    assert [diagnostic.code for diagnostic in found] == ["unknown-value"] * 25 + ["unknown-column"]


NESTS = ["({})", "abs({})", "-{}", "{} + 0", "1^{}", "ifelse(FLAG, {}, 0)"]


@pytest.mark.parametrize("nest", NESTS)
def test_nesting_works_up_to_the_limit(items, nest):
    text = "LEVEL"
    for _ in range(_limits.NESTING - 2):
        text = nest.format(text)
    tree = tdcompiler.parse(f"{text} > 0")
    assert tdcompiler.parse(str(tree)) == tree
    assert "a" in tdcompiler.match(str(tree), items)


@pytest.mark.parametrize("depth", [_limits.NESTING + 1, 5000])
@pytest.mark.parametrize("nest", NESTS)
def test_deeper_nesting_is_refused(items, nest, depth):
    before, after = nest.split("{}")
    assert [d.code for d in refusals(f"{before * depth}LEVEL{after * depth} > 0", items)] == ["too-large"]


@pytest.mark.parametrize(
    "condition",
    [
        "LEVEL %in% 1:99999999999",
        "LEVEL %in% c(1:1500000, 1:1500000)",
        chain("LEVEL %in% {}:2000000"),
        'ID %in% paste("' + "x" * 100_000 + '", 1:5000)',
        'ID %in% paste(1:5000, 1, sep = "' + "x" * 100_000 + '")',
        f"ID %in% {'toupper(' * 50}paste('{'x' * 10_000}', 1:1000){')' * 50}",
        "(" * 3_000_000,
        "x" * (_limits.CONDITION_CHARACTERS + 1),
    ],
    ids=["range", "list", "lists", "paste", "separator", "texts", "brackets", "characters"],
)
def test_too_much_is_refused(items, condition):
    assert [diagnostic.code for diagnostic in refusals(condition, items)] == ["too-large"]


def test_too_many_tokens_are_refused(items):
    too_many = "4, " * (_limits.CONDITION_TOKENS // 2)
    assert [d.code for d in refusals(f"LEVEL %in% c({too_many}4)", items)] == ["too-large"]


def test_a_long_condition_of_few_tokens_is_parsed(items):
    spaces = " " * _limits.CONDITION_TOKENS
    assert tdcompiler.match(f"LEVEL %in% c(4,{spaces}4)", items) == ["b"]
    assert [d.code for d in refusals(f"LEVEL %in% c(4,{spaces}4", items)] == ["unbalanced"]


@pytest.mark.parametrize("pattern", ["^(a+)+$", "^(a|aa)*$", "(.*a){30}$", r"\\<(a*)*\\>$"])
def test_a_pattern_never_backtracks(pattern):
    bank = [{"ID": "yes", "X": "a" * 200}, {"ID": "no", "X": "a" * 200 + "!"}]
    assert tdcompiler.match(f'grepl("{pattern}", X)', bank) == ["yes"]


@pytest.mark.parametrize(
    "pattern", ["[" * 99_000, "(a{1000}){1000}", "a" * 100_001, "a.{900}b" * 9], ids=["open", "repeat", "long", "slow"]
)
def test_a_costly_pattern_is_refused(pattern):
    bank = [{"ID": "a", "X": "ab" * 50_000}]
    assert [diagnostic.code for diagnostic in refusals(f'grepl("{pattern}", X)', bank)] == ["bad-pattern"]


def test_a_pattern_that_runs_out_of_time_is_refused(monkeypatch):
    bank = [{"ID": f"Q{n}", "X": f"{n}{'b' * 10_000}"} for n in range(40)]
    condition = 'grepl("^1.{900}", X)'
    assert len(tdcompiler.match(condition, bank)) == 11
    minutes = itertools.count(step=60)
    monkeypatch.setattr(time, "process_time", lambda: next(minutes))
    assert [diagnostic.code for diagnostic in refusals(condition, bank)] == ["bad-pattern"]


def test_an_open_quotation_mark_before_many_spaces(items):
    assert [d.code for d in refusals('NOTE == "a' + " " * 300_000 + "b", items)] == ["unbalanced"]
