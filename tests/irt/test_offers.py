"""The options that the rarer messages offer. Each is followed, and the information must be that of the formula."""

import pytest

TWO_PL = "PL 1.5 0.6 / PL 0.8 -1"
RASCH = "PL 1 0.6 / PL 1 -1"
CREDIT = "GPC 2 -1 0.5 / GPC 1.5 0 1"
AS_POOL = True
AS_ITEMS = False

# The table, its role, options, words of the message, and the items under each option of its help, in their order.
# A pair is an option with its NAME filled in, and the items.
CASES = {
    "a missing parameter": (
        "Model,a,b,x / 3PL,2,1,0",
        AS_ITEMS,
        "",
        "has no c",
        [("--column c=x", "PL 2 1")],
    ),
    "slopes of Rasch items": ("b,a / 0.6,1.5 / -1,0.8", AS_ITEMS, "--model 1PL", "share one slope", [RASCH]),
    "a model without items": (
        "a,b,x,y / 2,0,-1,1",
        AS_ITEMS,
        "--model GPC",
        "applies to no item",
        [("--column b1=x --column b2=y", "GPC 2 -1 1")],
    ),
    "a slope like a correlation": (
        "Discrimination,Difficulty / " + " / ".join(["0.5,-1"] * 5),
        AS_POOL,
        "",
        "point-biserials",
        [" / ".join(["PL 0.5 -1"] * 5), " / ".join(["PL 1 -1"] * 5)],
    ),
    "the metric in words": ("a,b,Metric / 2,1,normal", AS_POOL, "", "taken as 1", ["PL 3.4 1", "PL 2 1"]),
    "distances by position": (
        "model,a,b,X1,X2 / GPC,2,-0.25,0.75,-0.75 / GPC,1.5,0.5,0.5,-0.5",
        AS_POOL,
        "",
        "add up to 0",
        [("--column d1=X1", CREDIT), ("--column tau1=X1", "GPC 2 0.5 -1 / GPC 1.5 1 0")],
    ),
    "too few steps": (
        "model,a,b1,x,ncat / GPC,2,-1,1,3",
        AS_ITEMS,
        "",
        "should have more steps",
        [("--column b1=b1 --column b2=x", "GPC 2 -1 1"), "PL 2 -1"],
    ),
    "zeros as padding": (
        "model,a,b1,b2,b3,n / GPC,2,-1,0.5,0,3 / GPC,1.5,0,1,0,3",
        AS_ITEMS,
        "",
        "have 0 for b3",
        [("--column categories=n", CREDIT)],
    ),
    "proportions": ("Difficulty / 0.6 / 0.7", AS_ITEMS, "", "proportions", ["PL 1 0.6 / PL 1 0.7"]),
    "a vague difficulty": (
        "x,Calibrated Location Old / 1.5,0.6 / 0.8,-1",
        AS_ITEMS,
        "",
        "no column is plainly",
        [('--column "b=Calibrated Location Old" --column a=x', TWO_PL)],
    ),
    "two calibrations": (
        "Rasch b,a,b / 0.6,1.5,0.5 / -1,0.8,-1",
        AS_ITEMS,
        "",
        "each be",
        [RASCH, "PL 1.5 0.5 / PL 0.8 -1"],
    ),
    "two difficulties": ("b,Location / 0.6,0.7 / -1,-1.2", AS_ITEMS, "", "each be", [RASCH]),
    "two of c": ("a,b,c,g / 2,1,0.2,0.3", AS_POOL, "", "each be the parameter c", ["PL 2 1 0.2"]),
    "d as an intercept or a scale": (
        "a,b,d / 2,1,1.2",
        AS_POOL,
        "",
        "could be an intercept",
        ["PL 2 -0.6", "PL 2.4 1"],
    ),
    "numbers after the ID": (
        "Levels,a,b1,b2 / 5,2,-1,0.5",
        AS_POOL,
        "",
        "could be TestDesign's",
        ["GPC 2 -1 0.5", ("--model GR", "GR 2 -1 0.5"), ("--column model= --model GR", "GR 2 -1 0.5")],
    ),
    "no model and no names": (
        "x,y / 1.5,0.6 / 0.8,-1",
        AS_POOL,
        "",
        "looks like the item table",
        [("--column a=x --column b=y", TWO_PL)],
    ),
    "a slope out of place": (
        "MODEL,hardness,slope / 2PL,0.6,1.5 / 2PL,-1,0.8",
        AS_POOL,
        "",
        "would not be the slope",
        [("--column a=slope --column b=hardness", TWO_PL)],
    ),
    "shared columns": (
        "kind,a,b/b1,c/b2 / 3,2,1,0.2 / 5,1.5,0,1",
        AS_ITEMS,
        "",
        "depends on each item's model",
        [("--column model=kind", "PL 2 1 0.2 / GPC 1.5 0 1")],
    ),
    "two scaling constants": ("a,b,D / 1,1,1.7", AS_POOL, "--scale 2", "not the 2", ["PL 2 1"]),
    "no first step": (
        "Model,a,x,b2,b3 / GR,1.5,-2,-1,1",
        AS_ITEMS,
        "",
        "before b2",
        [("--column b1=x", "GR 1.5 -2 -1 1")],
    ),
    "two sets of steps": (
        "Model,a,b,b1,b2,d1,d2 / GR,1.5,,-1,1,, / GPC,1,0.5,,,1,-1",
        AS_ITEMS,
        "",
        "others from",
        [("--column b1=b1 --column d1=", "GR 1.5 -1 1 / PL 1 0.5")],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_option_gives_its_reading(bank, name):
    text, as_pool, options, words, readings = CASES[name]
    pool_of = text.count(" / ") if as_pool else None
    (found,) = [found for found in bank.save(text).diagnostics(options, pool_of=pool_of) if words in found.message]
    for offer, reading in zip(bank.offers(found), readings, strict=True):
        option, items = reading if isinstance(reading, tuple) else (offer, reading)
        assert option.startswith(offer.partition("NAME")[0])
        bank.assert_reads(items, f"{options} {option}", pool_of=pool_of)
