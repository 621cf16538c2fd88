"""The order of presentation."""

import itertools
import random

import pytest
from support import blueprint, table

import tdcompiler

ITEMS = table("""
    ID,STID,LEVEL,NAME
    A,,10,beta
    B,,9,Gamma
    C,,10,Alpha
    D,,2,gamma
""")


def presented(*columns, items=ITEMS):
    rows = blueprint(("Number", "Item", "", 1, 9), *[("Order", "Item", column) for column in columns])
    model = tdcompiler.compile(rows, items)
    return "".join(model.order(reversed(model.item_ids)))


def test_keys_and_ties():
    assert presented() == "ABCD"
    assert presented("LEVEL") == "DBAC"
    assert presented("NAME") == "CABD"
    assert presented("NAME", "LEVEL") == "DBCA"
    assert presented("LEVEL", "NAME") == "CADB"


def test_a_stimulus_stays_together_without_any_row_about_it():
    items = [item | {"STID": "P" * (item["ID"] in "AD")} for item in ITEMS]
    assert presented(items=items) == "ADBC"


def ascends(values):
    return all(a <= b for a, b in itertools.pairwise(values))


def rules_kept(form, ranks):
    """The first two rules, and whether the item Order holds throughout."""
    runs = [(name, list(run)) for name, run in itertools.groupby(form, lambda item: item["STID"]) if name]
    firm = len(runs) == len(dict(runs)) and ascends(ranks[name] for name, _ in runs)
    return firm and all(ascends(i["LEVEL"] for i in run) for _, run in runs), ascends(i["LEVEL"] for i in form)


def test_the_item_order_holds_throughout_whenever_the_other_rules_let_it():
    outcomes = []
    for seed in range(150):
        rng = random.Random(seed)
        items = [{"ID": f"I{n}", "STID": rng.choice(["", "", *"PQR"]), "LEVEL": rng.randint(2, 4)} for n in range(8)]
        items[0]["STID"] = "P"
        ranks = {name: rng.randint(2, 4) if seed % 3 else 2 for name in "PQR"}
        rows = blueprint(("Order", "Item", "LEVEL"), ("Order", "Stimulus", "RANK", "", "", "" if seed % 3 else "OFF"))
        model = tdcompiler.compile(rows, items, [{"STID": name, "RANK": rank} for name, rank in ranks.items()])
        selected = {item["ID"]: item for item in rng.sample(items, 5)}
        form = [selected[name] for name in model.order(selected)]
        assert sorted(item["ID"] for item in form) == sorted(selected)
        outcomes.append(any(all(rules_kept(other, ranks)) for other in itertools.permutations(form)))
        assert rules_kept(form, ranks) == (True, outcomes[-1]), seed
        assert ascends((item["LEVEL"], item["ID"]) for item in form if not item["STID"]), seed
    assert 30 < sum(outcomes) < 120


def test_arguments():
    model = tdcompiler.compile(blueprint(("Order", "Item", "ID")), [{"ID": "10"}, {"ID": "9"}])
    assert model.order([10, "9", 9]) == ["9", "10"]
    assert model.order([]) == []
    with pytest.raises(ValueError, match="no item 11"):
        model.order(["9", "11"])
    with pytest.raises(TypeError, match="list of IDs"):
        model.order("9")
