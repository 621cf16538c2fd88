"""What holds of every condition, sound or not."""

import contextlib
import random
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import blueprint

import tdcompiler
from tdcompiler._check.row_types import ROW_TYPES
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._expr import evaluate
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._parse import nodes
from tdcompiler._parse.parser import by_grammar, parse
from tdcompiler._parse.template_cache import TemplateCache

SEEDED = settings(derandomize=True, max_examples=60, deadline=None, database=None)
COLUMNS = ["ID", "LEVEL", "DOK", "B", "FORMAT", "NOTE", "ANCHOR", "FLAG", "CODE", "INDEX", "`Content Area`"]
VALUES = [
    "0",
    "1",
    "3",
    "1.1",
    ".5",
    ".5%",
    "45%",
    "1e308",
    "Inf",
    "NA",
    "TRUE",
    "F",
    '""',
    '"MC"',
    "'1.10'",
    '"3"',
    '"NA"',
    '"a"',
]
OPERATORS = ["^", ":", "%in%", "%%", "%/%", "*", "/", "+", "-", "==", "!=", "<", ">=", "&", "|"]
NAMED = ["na.rm = ", "sep = ", "fixed = ", "ignore.case = ", "perl = ", "x = "]
STRAYS = [*"()[]{},;!=\"'`“’#\\$~%\n", "&&", "<-", "<>", "and", "not", "in", "is null", "Per Set", "Test", "listed_in("]
TOKENS = [*COLUMNS, *VALUES, *OPERATORS, *NAMED, *STRAYS, *(f"{name}(" for name in FUNCTIONS)]


def expression(rng, depth):
    """Text that mostly parses, with no regard for types."""
    form = rng.randrange(6) if depth else 0
    if form == 0:
        return rng.choice(rng.choice([COLUMNS, VALUES]))
    if form == 1:
        return rng.choice(["({})", "!{}", "-{}"]).format(expression(rng, depth - 1))
    if form in (2, 3):
        return f"{expression(rng, depth - 1)} {rng.choice(OPERATORS)} {expression(rng, depth - 1)}"
    function = FUNCTIONS[rng.choice([*FUNCTIONS, "c", "c"])]
    arguments = [
        expression(rng, depth - 1) for _ in range(rng.randint(0, len(function.parameters)) or rng.randrange(3))
    ]
    arguments += [rng.choice(NAMED) + rng.choice(VALUES)] * (rng.random() < 0.1)
    return f"{function.name}({', '.join(arguments)})"


def condition(rng, depth):
    """Text that is mostly a sound condition."""
    if depth and rng.random() < 0.7:
        form = rng.choice(["{} & {}", "{} | {}", "({} | {})", "!({} & {})"])
        return form.format(condition(rng, depth - 1), condition(rng, depth - 1))
    left = rng.choice(COLUMNS) if rng.random() < 0.8 else f"({expression(rng, 2)})"
    members = ", ".join(rng.choices(VALUES, k=rng.randint(1, 3)))
    return left + rng.choice([f" %in% c({members})", f" == {rng.choice(VALUES)}", f" != {rng.choice(VALUES)}"])


def soup(rng):
    return rng.choice(["", " "]).join(rng.choices(TOKENS, k=rng.randint(1, 8)))


def damaged(rng):
    text = condition(rng, 1)
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(TOKENS) + text[at + rng.randrange(3) :]


def texts(make, count, *arguments):
    rng = random.Random(1)
    return [make(rng, *arguments) for _ in range(count)]


def assert_result_or_diagnostic(text, items):
    try:
        assert set(tdcompiler.match(text, items)) <= {item["ID"] for item in items}
    except tdcompiler.BlueprintError as error:
        assert str(error).startswith("error[")
    rows = blueprint(*((name, "Item", text, 1, 2) for name in ROW_TYPES))
    for bank in (items, None):
        assert all(diagnostic.message in str(diagnostic) for diagnostic in tdcompiler.lint(rows, bank))


@SEEDED
@given(text=st.text(st.characters(codec=None), max_size=30) | st.text(st.characters(codec="ascii"), max_size=30))
def test_arbitrary_text_gives_a_result_or_a_diagnostic(items, text):
    assert_result_or_diagnostic(text, items)


@pytest.mark.parametrize("make", [soup, damaged, lambda rng: expression(rng, 2)], ids=["soup", "damaged", "untyped"])
def test_arbitrary_tokens_give_a_result_or_a_diagnostic(items, make):
    for text in texts(make, 60):
        assert_result_or_diagnostic(text, items)


def test_findings_and_fixes_lie_within_the_text_and_safe_fixes_parse(findings):
    for text in [*texts(soup, 600), *texts(damaged, 600), *texts(expression, 1000, 3)]:
        for finding in findings(text):
            start, end = finding.where or (0, 0)
            assert 0 <= start <= end <= len(text), text
            if edit := finding.edit:
                assert 0 <= edit.start <= edit.end <= len(text), text
                if edit.safe:
                    parse(text[: edit.start] + edit.text + text[edit.end :])


def test_a_safe_fix_gives_back_what_was_meant(findings):
    habits = [(" == ", " = "), (" != ", " <> "), (" & ", " and "), (" | ", " || "), (" %in% c(", " in (")]
    rng, fixed = random.Random(2), 0
    for meant in texts(condition, 600, 2):
        text = meant
        for habit in rng.sample(habits, 2):
            text = text.replace(*habit)
        with contextlib.suppress(Refusal):
            tree = parse(meant)
            finding = next(iter(findings(text)), None)
            if finding and finding.rule.code == "wrong-operator" and (edit := finding.edit) and edit.safe:
                mended = text[: edit.start] + edit.text + text[edit.end :]
                if re.search(r"\w\(.* = ", mended):
                    continue  # in a call, `LEVEL = 3` is no mistake of syntax but a named argument
                assert str(parse(mended)).replace("c(", "(") == str(tree).replace("c(", "("), text
                fixed += 1
    assert fixed > 100


def test_looking_up_agrees_with_evaluating(findings, scope):
    sound = [text for text in texts(condition, 700, 2) if not any(finding.is_error for finding in findings(text))]
    assert len(sound) > 200
    for text in sound:
        tree = parse(text)
        slow = np.flatnonzero(evaluate.numbers(tree, scope.units, scope.units.everything) == 1)
        assert evaluate.select(tree, scope.units).tolist() == slow.tolist(), text


def parsed():
    cells = ["WORDS[LEVEL > 3]", "per  SET", "Per Test", "`NA_real_` + `TRUE`", "1e999 < 1e-7", "a\n|b # c"]
    for text in [*cells, *texts(expression, 500, 4), *texts(soup, 300)]:
        with contextlib.suppress(Refusal):
            if tree := parse(text):
                yield text, tree


def test_a_printed_tree_parses_to_itself():
    for text, tree in parsed():
        assert tdcompiler.parse(str(tree)) == tree, text


@SEEDED
@given(value=st.text(), name=st.text(min_size=1).filter(lambda name: "`" not in name))
def test_any_text_and_name_survive_printing(value, name):
    tree = parse(f"`{name}` == {nodes.text_literal(value)}")
    assert tree.left.name == name
    assert parse(str(tree)) == tree


def test_the_span_of_a_node_holds_just_its_text():
    for text, tree in parsed():
        for node in nodes.walk(tree):
            if type(node) is not nodes.Named:
                piece = text[slice(*node.span)]
                assert (parse(piece), piece) == (node, piece.strip()), text


def test_a_tree_from_a_template_is_the_tree_from_the_grammar():
    def outcome(reader, text):
        try:
            tree = reader(text)
        except Refusal as refusal:
            return refusal.finding
        return tree and [(node, node.span, str(node)) for node in nodes.walk(tree)]

    rng, templates, cache = random.Random(0), 0, TemplateCache(by_grammar)
    literals = [['""', '"a b"', '"it\'s # `"', '"e\u0301”"'], ["0", "12", "3.25"]]
    for n in range(900):
        text = [condition(rng, 2), expression(rng, 3), soup(rng)][n % 3]
        for _ in range(4):
            text = re.sub(r'("[^"]*")|\d+', lambda found: rng.choice(literals[found[1] is None]), text)
            assert outcome(cache.parse, text) == outcome(by_grammar, text), text
        templates = max(templates, sum(map(callable, cache.templates.values())))
    assert templates > 200
