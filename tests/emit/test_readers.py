"""Four solvers read both formats, and reach the optimum that trying every form gives."""

import itertools
import math

import pytest
from oracle import Case, allowed_forms, random_case
from support import blueprint

import tdcompiler

PLAIN = [f"I{n}" for n in range(6)]
WORDS = ["0.1234567890123456", "-7.25", "123.4567891", "0", "0.003", "2.5"]
RULES = [
    ("Number", "Item", "", 2, 4),
    ("Sum", "Item", "WORDS", -7.2, 2.7),
    ("Number", "Item", "LEVEL", 0, 2),
    ("Number", "Stimulus", "", 1, 2),
    ("Enemy", "Item", "INDEX > 4"),
]
NAMES = {
    "numbers": ["1", "2", "007", "1e5", "-3", "4.5"],
    "keywords": ["end", "st", "free", "inf", "Bounds", "objective"],
    "mps_words": ["RHS", "MARKER", "'MARKER'", "ENDATA", "RANGE", "nan"],
    "long": ["L" * 300 + "a", "L" * 300 + "b", "é" * 200, "L" * 72, "L" * 73, "End " * 100 + "x"],
    "spaces_and_accents": ["a b", "a_b", "a.20b", "Élève", "数学", "😀"],
    "signs": ["a+b", "a:b", "a<=b", "\\a", "*a", "a\nb"],
    "letter_case": ["a", "A", "a.n1", "a.lb", "a_low", "a.form1"],
}


def bank(ids=PLAIN, words=WORDS):
    return [
        {"ID": name, "STID": ids[n // 2] if n < 4 else "", "WORDS": words[n], "LEVEL": str(n % 2 + 2)}
        for n, name in enumerate(ids)
    ]


def case_of(*rows, words=WORDS):
    return Case(blueprint(*rows), bank(words=words), None)


def named(ids, constraint_ids):
    rows = [row | {"CONSTRAINT_ID": name} for row, name in zip(blueprint(*RULES), constraint_ids, strict=False)]
    return Case(rows, bank(ids), None)


CASES = {
    "plain": case_of(*RULES),
    "no_rows": case_of(("Order", "Item", "LEVEL")),
    "all_rows_off": case_of(("Number", "Item", "", 1, 1, "OFF")),
    "matches_nothing": case_of(RULES[0], ("Exclude", "Item", "LEVEL > 9"), ("Number", "Item", "LEVEL > 9", 0, 2)),
    "only_an_empty_row": case_of(("Sum", "Item", "WORDS, LEVEL > 9", -1, 1)),
    "unused_variables": case_of(("Number", "Item", "INDEX < 3", 1, 1)),
    "open_bounds": case_of(("Number", "Item", "", "-Inf", "Inf"), ("Sum", "Item", "WORDS", "-Inf", -1)),
    "negative_range": case_of(("Sum", "Item", "WORDS", -7.2, -4.7), ("Mean", "Item", "WORDS", -4, -0.1)),
    "far_bounds": case_of(("Sum", "Item", "WORDS", -1e19, 2.6), ("Mean", "Item", "WORDS", -1e19, 1e19)),
    "tiny_numbers": case_of(*RULES, words=["1e-300", "5e-324", "-1e-30", "1e-12", "1", "2"]),
    "only_tiny_numbers": case_of(("Sum", "Item", "WORDS", -1, 1), words=["1e-30", "2e-13", "0", "0", "0", "0"]),
    "duplicate_constraint_ids": named(PLAIN, ["C", "C", "C.n1", "C", "C.n2"]),
} | {name: named(ids, ids) for name, ids in NAMES.items()}


def total(case, form):
    return math.fsum(float(item["WORDS"]) for item in case.items if item["ID"] in form)


def check(model, expected, optimum_of, folder):
    for name in ("model.lp", "model.mps"):
        model.write(folder / name)
        found = optimum_of(folder / name)
        if expected is None:
            assert found is None
        else:
            negated = name.endswith(".mps") and model.to_arrays().maximize
            assert found == pytest.approx(-expected if negated else expected, rel=1e-9, abs=1e-6), name


@pytest.mark.parametrize("name", CASES)
def test_one_form(name, optimum_of, tmp_path):
    case = CASES[name]
    best = max(total(case, form) for form in allowed_forms(case))
    check(tdcompiler.compile(*case, maximize="WORDS"), best, optimum_of, tmp_path)


@pytest.mark.parametrize("name", ["plain", "no_rows"])
def test_no_objective(name, optimum_of, tmp_path):
    check(tdcompiler.compile(*CASES[name]), 0, optimum_of, tmp_path)


@pytest.mark.parametrize("name", ["plain", "negative_range"])
def test_a_minimum(name, optimum_of, tmp_path):
    case = CASES[name]
    best = min(total(case, form) for form in allowed_forms(case))
    check(tdcompiler.compile(*case, minimize="WORDS"), best, optimum_of, tmp_path)


@pytest.mark.parametrize(
    ("bounds", "words"), [((7, 7), ["2", "4", "6", "8", "10", "12"]), ((0.5, 1.5), ["5", "0", "0", "0", "0", "0"])]
)
def test_no_form(bounds, words, optimum_of, tmp_path):
    case = case_of(("Sum", "Item", "WORDS", *bounds), words=words)
    assert not allowed_forms(case)
    check(tdcompiler.compile(*case), None, optimum_of, tmp_path)


def test_random_blueprints(optimum_of, tmp_path):
    outcomes = set()
    for seed in range(10):
        case = random_case(seed)
        try:
            model = tdcompiler.compile(*case, maximize="WORDS")
        except tdcompiler.BlueprintError:
            continue
        best = max((total(case, form) for form in allowed_forms(case)), default=None)
        check(model, best, optimum_of, tmp_path)
        outcomes.add(best)
    assert len(outcomes) > 2


def allowed_assemblies(case, anchors, forms, max_use=None, max_overlap=None):
    for chosen in itertools.combinations_with_replacement(allowed_forms(case), forms):
        uses = [sum(item in form for form in chosen) for item in set().union(*chosen) - anchors]
        overlaps = [len(a & b - anchors) for a, b in itertools.combinations(chosen, 2)]
        if max(uses) <= (max_use or forms) and (max_overlap is None or max(overlaps) <= max_overlap):
            yield chosen


@pytest.mark.parametrize(
    ("goal", "plan"),
    [
        ("maximize", {"forms": 2, "max_use": 1}),
        ("minimize", {"forms": 2, "max_overlap": 0}),
        ("minimize", {"forms": 3, "max_use": 2}),
        ("maximize", {"forms": 3, "max_overlap": 1}),
        ("maximize", {"forms": 4, "max_use": 2, "max_overlap": 1}),
    ],
    ids=str,
)
def test_several_forms(goal, plan, optimum_of, tmp_path):
    ids = NAMES["long"]
    rows = blueprint(("Number", "Item", "", 3, 3), ("Include", "Item", "INDEX == 1"), ("Number", "Stimulus", "", 1, 2))
    case = Case(rows, bank(ids, ["1", "-2", "3.5", "-8", "5", "-13"]), None)
    totals = [[total(case, form) for form in chosen] for chosen in allowed_assemblies(case, {ids[0]}, **plan)]
    best = max(map(min, totals)) if goal == "maximize" else min(map(max, totals))
    check(tdcompiler.compile(*case, **{goal: "WORDS"}, **plan), best, optimum_of, tmp_path)


@pytest.mark.parametrize(("curve", "forms"), [("target_info", 1), ("target_score", 2)])
def test_targets(curve, forms, optimum_of, tmp_path):
    case, targets = case_of(("Number", "Item", "", 2, 3)), {-1: 0.4, 0.5: 0.9, 60: 0 if curve == "target_info" else 2}
    parameters = {name: (0.6 + n / 4, n / 2 - 1.2) for n, name in enumerate(PLAIN)}
    pool = [{"ID": name, "MODEL": "2PL", "A": a, "B": b} for name, (a, b) in parameters.items()]

    def share(item, theta):
        a, b = parameters[item]
        p = 1 / (1 + math.exp(-a * (theta - b)))
        return p if curve == "target_score" else a * a * p * (1 - p)

    def miss(form):
        return max(abs(sum(share(item, theta) for item in form) - target) for theta, target in targets.items())

    choices = allowed_assemblies(case, set(), forms, 1)
    model = tdcompiler.compile(*case, pool=pool, forms=forms, **{curve: targets})
    check(model, min(max(map(miss, chosen)) for chosen in choices), optimum_of, tmp_path)
