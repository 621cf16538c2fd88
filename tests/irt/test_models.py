"""Information and expected scores, against the textbook definitions in exact decimal arithmetic."""

import itertools
from decimal import Decimal, localcontext

import pytest
from support import blueprint, table

import tdcompiler
from tdcompiler._irt_models import MODELS

PARAMETERS = [
    ("1PL", [0.4]),
    ("2PL", [1.7, -0.6]),
    ("3PL", [1.2, 0.3, 0.2]),
    ("3PL", [2.5, -1.0, 0.0]),
    ("4PL", [1.3, -0.4, 0.15, 0.9]),
    ("4PL", [0.7, 1.0, 0.0, 1.0]),
    ("RSM", [-0.6, 0.8]),
    ("PC", [0.5]),
    ("PC", [0.7, -0.9, 1.4]),
    ("GPC", [0.8, -1.1, 0.2]),
    ("GPC", [2.1, 1.0, -0.5, 0.3, 1.8]),
    ("GR", [1.4, 0.1]),
    ("GR", [2.2, -1.5, 0.0, 0.9]),
]
ITEMS = [{"ID": f"I{n}"} for n in range(len(PARAMETERS))]
NUMBERS = {"1PL": 1, "2PL": 2, "3PL": 3, "PC": 4, "GPC": 5, "GR": 6}


def chances(model, parameters, theta):
    """The chance of each score."""
    values = [Decimal(str(value)) for value in parameters]
    a, *rest = [1, *values] if model in ("1PL", "PC", "RSM") else values
    if model in ("PC", "RSM", "GPC"):
        terms = [sum((a * (theta - step) for step in rest[:k]), Decimal(0)).exp() for k in range(len(rest) + 1)]
        return [term / sum(terms) for term in terms]
    ceiling = rest.pop() if model == "4PL" else 1
    floor = rest.pop() if model in ("3PL", "4PL") else 0
    at_least = [1, *(floor + (ceiling - floor) / (1 + (a * (b - theta)).exp()) for b in rest), 0]
    return [first - second for first, second in itertools.pairwise(at_least)]


def reference(model, parameters, theta):
    """Information as the sum of P'^2 / P, with P' by differences, and the mean score."""
    with localcontext(prec=300):
        theta, step = Decimal(theta), Decimal("1e-30")
        here, above = chances(model, parameters, theta), chances(model, parameters, theta + step)
        information = sum(((q - p) / step) ** 2 / p for p, q in zip(here, above, strict=True))
        return float(information), float(sum(score * p for score, p in enumerate(here)))


def pool(name=str):
    return [
        {"ID": f"I{n}", "MODEL": name(model)} | {f"PAR{k}": value for k, value in enumerate([*values, *[""] * 5][:5])}
        for n, (model, values) in enumerate(PARAMETERS)
    ]


def curves(theta, table=None):
    """Each item's information and expected score, as the exported models have them."""
    rows = blueprint(("Number", "Item", "", 1, 1))
    model = tdcompiler.compile(rows, ITEMS, pool=table or pool(), max_info=[theta])._linear
    scores = tdcompiler.compile(rows, ITEMS, pool=table or pool(), target_score={theta: 1})._linear.rows[-1]
    by_item = dict(zip(scores.columns.tolist(), scores.values.tolist(), strict=True))
    return model.costs.tolist(), [by_item.get(n, 0) for n in range(len(ITEMS))]


@pytest.mark.parametrize("theta", [-40, -8, -1.5, 0, 0.3, 2, 8, 40])
def test_values_follow_the_definitions(theta):
    information, scores = zip(*(reference(model, values, theta) for model, values in PARAMETERS), strict=True)
    found = curves(theta)
    assert found[0] == pytest.approx(information, rel=1e-9, abs=0)
    assert found[1] == pytest.approx(scores, rel=1e-9, abs=1e-9)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("theta", [1e3, 1e9])
def test_extreme_abilities_reach_the_limits(theta):
    lowest = [values[2] if model in ("3PL", "4PL") else 0 for model, values in PARAMETERS]
    highest = [
        values[3] if model == "4PL" else len(chances(model, values, Decimal(0))) - 1 for model, values in PARAMETERS
    ]
    nothing = [0] * len(ITEMS)
    assert curves(-theta) == (pytest.approx(nothing), pytest.approx(lowest))
    assert curves(theta) == (pytest.approx(nothing), pytest.approx(highest))


def test_the_pool_is_joined_by_id_and_models_may_be_numbered():
    assert curves(0.5, pool(lambda model: NUMBERS.get(model, model))[::-1]) == curves(0.5)


def test_every_declared_model_is_tested():
    assert {model for model, _ in PARAMETERS} == set(MODELS)


def test_weights_multiply_the_information():
    rows = blueprint(("Number", "Item", "", 1, 1))
    best = max(reference(*item, -1)[0] + 3 * reference(*item, 2)[0] for item in PARAMETERS)
    assert tdcompiler.assemble(rows, ITEMS, pool=pool(), max_info={-1: 1, 2: 3}).objective == pytest.approx(best)


def test_the_best_item_is_found_where_all_information_is_tiny():
    rows = blueprint(("Number", "Item", "", 2, 2))
    best = sum(sorted(reference(*item, 25)[0] for item in PARAMETERS)[-2:])
    assembly = tdcompiler.assemble(rows, ITEMS, pool=pool(), max_info=[25])
    assert assembly.objective == pytest.approx(best, rel=1e-6, abs=0)


def test_spare_cells_that_change_nothing_and_ids_saved_as_decimals():
    def objective(pool):
        rows = blueprint(("Number", "Item", "", 1, 1))
        model = tdcompiler.compile(rows, table("ID\n1\n2\n3"), pool=table(pool), max_info=[0.5])
        return model.to_arrays().objective.tolist()

    padded = "ID,MODEL,a,b,g,u,a_se\n1.0,1PL,0.3,0,0,0,9\n2.0,2PL,1.2,0,0,1,9\n3.0,3PL,1.2,1,0,1,9"
    assert objective(padded) == objective("ID,MODEL,a,b,g\n1,1PL,0.3,,\n2,2PL,1.2,0,\n3,3PL,1.2,1,0")
