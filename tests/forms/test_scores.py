"""Cut scores, reliability and the table of raw scores, against a calculation that lists every pattern of responses."""

import itertools
import json
import math

import numpy as np
import openpyxl
import pytest
from scipy import integrate, optimize, stats
from support import blueprint, run, save

import tdcompiler

# The model, and its parameters by position.
MIXED = [
    ("1PL", -0.7),
    ("2PL", 1.4, 0.3),
    ("3PL", 2.1, 0.9, 0.2),
    ("4PL", 1.2, -0.4, 0.15, 0.95),
    ("PC", -0.5, 0.8),
    ("RSM", 0.4, -0.2),
    ("GPC", 0.8, 1.0, -1.0, 0.5),
    ("GR", 1.7, -1.2, 0.6),
]
ANY_LENGTH = blueprint(("Number", "Item", "", 0, 1000))


def chances(item, theta):
    model, *values = item
    a, *steps = [1, *values] if model in ("1PL", "PC", "RSM") else values
    if model == "GR":
        return -np.diff([1, *(1 / (1 + math.exp(a * (step - theta))) for step in steps), 0])
    if model in ("PC", "RSM", "GPC"):
        terms = np.exp([sum(a * (theta - step) for step in steps[:k]) for k in range(len(steps) + 1)])
        return terms / terms.sum()
    b, c, u = [*steps, *[0, 1][len(steps) - 1 :]]
    right = c + (u - c) / (1 + math.exp(a * (b - theta)))
    return np.array([1 - right, right])


def expected_score(items, theta):
    return sum(score * chance for item in items for score, chance in enumerate(chances(item, theta)))


def standard_error(items, theta):
    slopes = [(chances(item, theta + 1e-5) - chances(item, theta - 1e-5)) / 2e-5 for item in items]
    return sum((slope**2 / chances(item, theta)).sum() for item, slope in zip(items, slopes, strict=True)) ** -0.5


def by_patterns(items):
    """A function from ability to the chance of each raw score."""
    patterns = np.array(list(itertools.product(*(range(len(chances(item, 0))) for item in items))))

    def distribution(theta):
        of_items = [chances(item, theta)[scores] for item, scores in zip(items, patterns.T, strict=True)]
        return np.bincount(patterns.sum(axis=1), np.prod(of_items, axis=0))

    return distribution


def average(function, mean, sd, cuts=()):
    def weighted(theta):
        return function(theta) * math.exp(-(((theta - mean) / sd) ** 2) / 2) / sd / math.sqrt(2 * math.pi)

    return integrate.quad_vec(weighted, mean - 8 * sd, mean + 8 * sd, points=cuts, epsrel=1e-9)[0]


def tables(items):
    pool = [
        {"ID": f"q{n}", "MODEL": model, **{f"PAR{k + 1}": value for k, value in enumerate([*values, "", "", ""][:4])}}
        for n, (model, *values) in enumerate(items)
    ]
    return [{"ID": item["ID"]} for item in pool], pool


def form_of(items, rows=ANY_LENGTH, **options):
    bank, pool = tables(items)
    return tdcompiler.verify(rows, bank, pool=pool, form=[item["ID"] for item in bank], **options).forms[0]


@pytest.mark.parametrize("population", [None, (0.8, 1.6)])
def test_every_model_agrees_with_the_patterns_of_responses(population):
    form = form_of(MIXED, cut=[0.6, -1.1], population=population)
    normal = population or (0, 1)
    distribution = by_patterns(MIXED)
    shares, first, second = average(lambda theta: np.outer([1, theta, theta**2], distribution(theta)), *normal)
    raws = np.arange(len(shares))
    mean = raws @ shares
    true_variance = average(lambda theta: (expected_score(MIXED, theta) - mean) ** 2, *normal)
    assert form.reliability == pytest.approx(true_variance / ((raws - mean) ** 2 @ shares), abs=1e-6)
    assert [score.raw for score in form.scores] == list(range(14))
    assert [score.share for score in form.scores] == pytest.approx(shares, abs=1e-6)
    assert [score.eap for score in form.scores] == pytest.approx(first / shares, abs=1e-6)
    deviations = np.sqrt(second / shares - (first / shares) ** 2)
    assert [score.eap_sd for score in form.scores] == pytest.approx(deviations, abs=1e-6)

    assert [cut.theta for cut in form.cuts] == [0.6, -1.1]
    for cut in form.cuts:
        expected = expected_score(MIXED, cut.theta)
        assert (cut.expected_score, cut.raw) == (pytest.approx(expected), math.ceil(expected))
        assert cut.sem == pytest.approx(standard_error(MIXED, cut.theta))

        def agreement(theta, cut=cut):
            passing = distribution(theta)[cut.raw :].sum()
            return np.array([passing if theta >= cut.theta else 1 - passing, passing**2 + (1 - passing) ** 2])

        assert [cut.accuracy, cut.consistency] == pytest.approx(average(agreement, *normal, [cut.theta]), abs=1e-6)


def test_the_table_inverts_the_expected_score_and_agrees_with_the_cut():
    form = form_of(MIXED, cut=0.6)
    lowest, *inner, highest = form.scores
    assert (lowest.theta, lowest.sem, highest.theta, highest.sem) == (None, None, None, None)
    for score in inner:
        theta = optimize.brentq(lambda theta, raw=score.raw: expected_score(MIXED, theta) - raw, -20, 20)
        assert (score.theta, score.sem) == pytest.approx((theta, standard_error(MIXED, theta)), abs=1e-6)
    assert next(score.raw for score in inner if score.theta >= 0.6) == form.cuts[0].raw


def test_a_long_steep_form_in_a_wide_population_agrees_with_the_binomial():
    form = form_of([("3PL", 3, 0.5, 0.25)] * 300, cut=0.5, population=(0, 3))
    (cut,) = form.cuts

    def accuracy(theta):
        passing = stats.binom.sf(187, 300, 0.25 + 0.75 / (1 + math.exp(3 * (0.5 - theta))))
        return passing if theta >= 0.5 else 1 - passing

    assert (cut.raw, cut.accuracy) == (188, pytest.approx(average(accuracy, 0, 3, [0.2, 0.5, 0.8]), abs=1e-6))
    assert [score.raw for score in form.scores if score.theta is None] == [*range(76), 300]


def test_an_expected_score_that_is_whole_is_not_rounded_up():
    assert form_of([("3PL", 1, 0, 0.2)] * 35, cut=0).cuts[0].raw == 21


def test_a_score_that_two_abilities_give_has_none():
    form = form_of([("2PL", 2, -2), ("2PL", -2, 2), ("3PL", 1, 0, 0.1)], population=(0, 1))
    assert (form.cuts, [score.theta for score in form.scores]) == ([], [None] * 4)
    assert sum(score.share for score in form.scores) == pytest.approx(1)


def test_unscored_items_do_not_count_with_or_without_parameters():
    rows = blueprint(("Number", "Item", "", 0, 9), ("Unscored", "Item", 'ID %in% c("q3", "q4")'))
    form = form_of([*MIXED[:4], ("",)], rows, cut=0.2)
    alone = form_of(MIXED[:3], cut=0.2)
    assert (form.cuts, form.reliability, form.scores) == (alone.cuts, alone.reliability, alone.scores)


def test_a_form_without_scored_items_has_no_reliability():
    bank, pool = tables(MIXED[:2])
    rows = blueprint(("Number", "Item", "", 0, 9), ("Unscored", "Item", 'ID == "q0"'))
    (form,) = tdcompiler.verify(rows, bank, pool=pool, form=["q0"], cut=0).forms
    assert (form.reliability, form.cuts[0].raw, form.cuts[0].sem, len(form.scores)) == (None, 0, None, 1)


def test_a_form_with_an_item_without_parameters_has_no_figures():
    form = form_of([MIXED[0], ("",)], blueprint(("Number", "Item", "", 0, 9), ("Exclude", "Item", 'ID == "q1"')), cut=0)
    assert (form.cuts, form.reliability, form.scores) == ([], None, [])


def test_a_cut_far_from_the_population_is_doubted():
    bank, pool = tables(MIXED)

    def codes(**options):
        result = tdcompiler.verify(ANY_LENGTH, bank, pool=pool, form=["q0"], **options)
        return [found.code for found in result.diagnostics if found.severity == "warning"]

    assert codes(cut=[0, 6]) == ["distant-cut"]
    assert codes(cut=[0, 6], population=(3, 2)) == []


def test_scores_need_parameters():
    with pytest.raises(tdcompiler.BlueprintError, match="cut scores and reliability need the pool"):
        tdcompiler.assemble(ANY_LENGTH, [{"ID": "q1"}], cut=[0])


@pytest.mark.parametrize(
    "options",
    [
        {"cut": "0.6"},
        {"cut": [math.nan]},
        {"cut": True},
        {"cut": range(21)},
        {"population": 1},
        {"population": (0, 0)},
        {"population": (0, 1, 2)},
        {"population": (math.inf, 1)},
    ],
)
def test_a_wrong_value_names_its_option(options):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(options))}"):
        form_of(MIXED, **options)


def test_the_text_json_workbook_and_report_agree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bank, pool = tables(MIXED)
    save(tmp_path / "items.csv", bank)
    save(tmp_path / "pool.csv", pool)
    save(tmp_path / "constraints.csv", blueprint(("Number", "Item", "", 4, 4)))
    asked = "--forms", "2", "--cut", "-0.5,0.6", "--population", "-0.2,1.1"
    done = run("assemble", "constraints.csv", *asked, "--format", "json", "-o", "forms.xlsx", "--report", "forms.html")
    forms = json.loads(done.out)["forms"]
    book = openpyxl.load_workbook("forms.xlsx")
    cuts = [(int(form["name"]), form["reliability"], *cut.values()) for form in forms for cut in form["cuts"]]
    scores = [(int(form["name"]), *score.values()) for form in forms for score in form["scores"]]
    assert len(cuts) == 4
    assert list(book["Cuts"].values)[1:] == [pytest.approx(row) for row in cuts]
    assert list(book["Scores"].values)[1:] == [pytest.approx(row) for row in scores]

    verified = run("verify", "constraints.csv", "--form", "forms.xlsx", *asked)
    assert verified.status == 0
    for shown in (verified.out, (tmp_path / "forms.html").read_text(encoding="utf-8")):
        assert "mean -0.2 and SD 1.1" in shown
        assert all(f"{cut['accuracy']:.1%}" in shown for form in forms for cut in form["cuts"])
