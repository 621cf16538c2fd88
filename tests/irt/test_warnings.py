"""No reading is guessed in silence. Each option that a help line offers is followed, and gives what it says."""

import pytest
from support import blueprint, run

import tdcompiler

TWO_PL = "PL 1.5 0.6 / PL 0.8 -1"
THREE_PL = "PL 1.5 0.6 0.2 / PL 0.8 -1 0.1"
RASCH = "PL 1 0.6 / PL 1 -1"
CREDIT = "GPC 2 -1 0.5 / GPC 1.5 0 1"

# The table, options, words of the one warning, and the items under each option of its help, in their order.
# A pair is an option with its NAME or FORMULA filled in, and the items. The first reading is the one taken.
AMBIGUOUS = {
    "beta": (
        "alpha,beta,gamma / 1.5,0.9,0.2",
        "",
        "P(1) = gamma + (1 - gamma) * logistic(alpha * (theta - beta))",
        ["PL 1.5 0.9 0.2", "PL 1.5 0.6 0.2", "PL 1.5 -0.6 0.2"],
    ),
    "greek": ("α,β / 2,1", "--scale 2", "logistic(2 * (α * (theta - β)))", ["PL 4 1", "PL 4 0.5", "PL 4 -0.5"]),
    "xsi": ("Item Slope,xsi / 2,1", "", "Item.Slope * (theta - xsi)", ["PL 2 1", "PL 2 0.5", "PL 2 -0.5"]),
    "betas": (
        "alpha,beta1,beta2 / 2,-1,1",
        "--model GPC",
        "P(1) / P(0) = exp(alpha * (theta - beta1))",
        ["GPC 2 -1 1", "GPC 2 -0.5 0.5", "GPC 2 0.5 -0.5"],
    ),
    "d": ("a,d / 2,1", "", "P(1) = logistic(a * theta + d)", ["PL 2 -0.5", "PL 2 1", "PL 2 0.5"]),
    "d1 alone": ("a,d1 / 2,1", "", "P(1) = logistic(a * theta + d1)", ["PL 2 -0.5", "PL 2 1"]),
    "d1 by position": ("model,a,d1 / 2PL,2,1", "", "logistic(a * (theta - d1))", ["PL 2 1", "PL 2 -0.5"]),
    "sign of d": (
        "b,d1,d2 / -0.6,0.9,-0.9",
        "--model PC",
        "P(1) / P(0) = exp(theta - (b - d1))",
        ["GPC 1 -1.5 0.3", "GPC 1 0.3 -1.5", "GPC 1 0.9 -0.9"],
    ),
    "IRTPRO": (
        "model,a,b,d 1,d 2,d 3 / GPC,2,-0.25,0,0.75,-0.75 / GPC,1.5,0.5,0,0.5,-0.5",
        "",
        "exp(a * (theta - (b - d.2)))",
        [CREDIT, "GPC 2 0.5 -1 / GPC 1.5 1 0", "GPC 2 0.75 -0.75 / GPC 1.5 0.5 -0.5"],
    ),
    "zeros as padding": (
        "model,a,b,d1,d2,d3 / GPC,2,-0.25,0.75,-0.75,0 / 2PL,0.8,-1,0,0,0",
        "",
        "(b - d1)",
        ["GPC 2 -1 0.5 / PL 0.8 -1", "GPC 2 0.5 -1 / PL 0.8 -1", "GPC 2 0.75 -0.75 0 / PL 0.8 -1"],
    ),
    "centred steps": (
        "Measure,Step1,Step2 / 0.5,-1,1",
        "--model PC",
        "(Measure + Step1)",
        ["GPC 1 -0.5 1.5", "GPC 1 1.5 -0.5", "GPC 1 -1 1"],
    ),
    "shared steps": (
        "b,delta1,delta2 / 0.5,-1,2 / 0,-1,2",
        "--model PC",
        "(b + delta1)",
        ["GPC 1 -0.5 2.5 / GPC 1 -1 2", "GPC 1 1.5 -1.5 / GPC 1 1 -2", "GPC 1 -1 2 / GPC 1 -1 2"],
    ),
    "steps or intercepts": ("a,d1,d2 / 2,2,1", "--model GPC", "(theta - d1)", ["GPC 2 2 1", "GPC 2 -1 0.5"]),
    "slip": ("a,b,c,d / 2,1,0.1,0.2", "", "but is low", ["PL 2 1 0.1 0.2", "PL 2 1 0.1 0.8", "PL 2 1 0.1"]),
}
UNREAD = {
    "by its name": ("a,b,c,feasibility / 2,1,0.2,0.7", "", '"feasibility"', ["PL 2 1 0.2 0.7", "PL 2 1 0.2"]),
    "by its values": ("a,b,c,p4 / 2,1,0.2,0.95", "", '"p4"', ["PL 2 1 0.2 0.95", "PL 2 1 0.2"]),
    "a constant": ("a,b,c,p4 / 2,1,0.2,1.7", "", '"p4"', ["PL 3.4 1 0.2", "PL 2 1 0.2"]),
    "guessing": ("a,b,Azar / 1.5,0.6,0.2 / 0.8,-1,0.1", "", '"Azar"', [THREE_PL, TWO_PL]),
    "a slope": ("Pente,b / 1.5,0.6 / 0.8,-1", "", '"Pente"', [TWO_PL, RASCH]),
    "a slope beside a measure": ("a,Measure / 1.5,0.6 / 0.8,-1", "", '"a"', [TWO_PL, RASCH]),
    "an intercept": ("a,b,intercept / 2,1,1", "", '"intercept"', ["PL 2 -0.5", "PL 2 1"]),
    "another set of steps": (
        "model,a,b,d1,d2,b1,b2 / GPC,1,0.3,0.6,-0.6,, / GR,2,,,,-1,1",
        "--column b1=b1",
        "from d1 on",
        ["PL 1 0.3 / GR 2 -1 1"],
    ),
    "a step after the formulas": (
        "a,x1,x2,x3 / 1,1,3,6",
        "--model GPC --column b1=x1/a --column b2=x2-x1",
        '"x3"',
        [("--column b3=x3-x2", "GPC 1 1 2 3"), "GPC 1 1 2"],
    ),
    "no steps": (
        "model,b,one / PCM,0.6,1 / PCM,-1,2",
        "--column a=1",
        "only the scores 0 and 1",
        [("--column b1=one", "PL 1 1 / PL 1 2"), RASCH],
    ),
    "a rating scale by position": (
        "model,PAR1,PAR2,PAR3 / RSM,0.5,-1,1 / RSM,0,-1,1",
        "",
        "all share",
        ["GPC 1 -0.5 1.5 / GPC 1 -1 1"],
    ),
    "rescaled": ("MEASURE / 560 / 400", "", "MEASURE run from 400 to 560", [RASCH]),
    "proportions": (
        "Difficulty / " + " / ".join(["0.6"] * 10),
        "",
        "as proportions",
        [" / ".join(["PL 1 0.6"] * 10)],
    ),
    "TAM's xsi": (
        "xsi.item,AXsi_.Cat1,B.Cat1.Dim1 / 0.9,0.9,1.5",
        "--column a=B.Cat1.Dim1 --column b1=AXsi_.Cat1",
        "not those that TAM means",
        [],
    ),
}


@pytest.mark.parametrize("name", AMBIGUOUS | UNREAD)
def test_each_option_of_a_warning_ends_it_and_gives_its_reading(bank, name):
    text, options, words, readings = (AMBIGUOUS | UNREAD)[name]
    size = text.count(" / ")
    (warning,) = bank.save(text).warnings(options, pool_of=size)
    assert words in warning.message
    if name in AMBIGUOUS:
        bank.assert_reads(readings[0], options, quietly=False, pool_of=size)
    for offer, reading in zip(bank.offers(warning), readings, strict=True):
        option, items = reading if isinstance(reading, tuple) else (offer, reading)
        assert option.partition("=")[0] == offer.partition("=")[0]
        bank.assert_reads(items, f"{options} {option}", pool_of=size)


# The table, options, words of the error, and the items under each option of its help.
REFUSED = {
    "a logit of guessing": ("a,b,g / 1.5,0.6,-1.3862944 / 0.8,-1,-2.1972246", "", "at least 0", [THREE_PL]),
    "an asymptote of a 3PL item": ("a,b,c,u / 2,1,0.2,0.9", "--model 3PL", "no upper asymptote", ["PL 2 1 0.2"]),
    "ascending intercepts": ("a,c1,c2 / 2,-1,1", "--model GR", "descending", ["GR 2 -1 1"]),
    "steps beside b": (
        "b,Step1,Step2 / 0.5,1,2",
        "--model PC",
        "relative to b",
        ["GPC 1 -0.5 -1.5", "GPC 1 1.5 2.5", "GPC 1 1 2"],
    ),
    "c1 of partial credit": ("a,c1,c2 / 2,2,1", "--model GPC", "steps or intercepts", ["GPC 2 2 1", "GPC 2 -1 0.5"]),
    "c1 beside b": ("a,b,c1,c2 / 2,1,2,1", "--model GPC", "distances", ["GPC 2 -1 0.5", "GPC 2 -1 0"]),
    "no model": ("a,b1,b2 / 1,-1,1", "", "graded or partial", ["GR 1 -1 1", "GPC 1 -1 1", "GPC 1 -1 1"]),
    "two dimensions": ("a1,a2,d / 2,0.5,1", "", "dimensions", ["PL 2 -0.5"]),
    "a classical index": ("IRT_b,Discrimination / 0.6,0.35", "", "point-biserial", ["PL 0.35 0.6", "PL 1 0.6"]),
}


@pytest.mark.parametrize("name", REFUSED)
def test_each_option_of_an_error_gives_its_reading(bank, name):
    text, options, words, readings = REFUSED[name]
    (error,) = bank.save(text).errors(options)
    assert words in error.message
    for offer, items in zip(bank.offers(error), readings, strict=True):
        bank.assert_reads(items, f"{options} {offer}")


def test_a_reading_is_warned_of_whatever_first_needs_it(bank, tmp_path):
    bank.save("alpha,beta / 1.5,0.9")
    words = "was read as P(1) = logistic(alpha * (theta - beta))"
    assert words in run("match", "info(0) > 0", "--items", bank.path).err
    assert words not in run("match", "alpha > 0", "--items", bank.path).err

    rows = blueprint(("Number", "Item", "", 1, 1))
    model = tdcompiler.compile(rows, bank.path)
    assert model.diagnostics == []
    model.probabilities(0)
    model.information(0)
    assert [words in found.message for found in model.diagnostics] == [True]

    tdcompiler.verify(rows, bank.path, form=["q1"]).write_report(tmp_path / "report.html")
    assert words in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_match_says_why_items_have_no_information(bank):
    done = run("match", "info(0) > 0", "--items", bank.save("a,b,c / 1.5,0.6,-1.2 / 1,0,-2 / 1,0,").path)
    assert (done.status, done.out) == (0, "q3\n")
    assert "info() and score() are NA for 2 items: the guessing parameter" in done.err
    assert "if the column holds its logit" in done.err


def by_p_values(heading, sign):
    """Twelve items, whose column `heading` is their difficulty times `sign`."""
    rows = (f"1,{sign * n / 4},{0.5 - n / 15:.2f}" for n in range(-6, 6))
    return " / ".join([f"a1,{heading},P-value", *rows])


@pytest.mark.parametrize(("heading", "right_sign"), [("b", 1), ("d", -1)])
def test_p_values_must_fall_with_the_difficulty(bank, heading, right_sign):
    items = " / ".join(f"PL 1 {n / 4}" for n in range(-6, 6))
    bank.save(by_p_values(heading, right_sign)).assert_reads(items)
    (warning,) = bank.save(by_p_values(heading, -right_sign)).warnings()
    assert (warning.code, "P-value rises" in warning.message) == ("implausible-parameters", True)
    (offer,) = bank.offers(warning)
    bank.assert_reads(items, offer)


def test_the_item_tables_p_values_are_held_against_the_pool(bank, tmp_path):
    pool = tmp_path / "pool.csv"
    pool.write_text("ID,MODEL,PAR1\n" + "".join(f"q{n},1PL,{n / 4}\n" for n in range(12, 0, -1)), encoding="utf-8")
    bank.save(" / ".join(["% Correct", *(f"{5 * n}%" for n in range(1, 13))]))
    (warning,) = bank.warnings(f"--pool '{pool}'")
    assert (warning.path, "% Correct rises" in warning.message) == (str(bank.path), True)


def test_a_few_items_may_rise_by_chance(bank):
    assert not bank.save("b,PVALUE / -1,0.4 / 0,0.6 / 1,0.5 / 0.5,0.7 / 0.2,0.3").warnings()
