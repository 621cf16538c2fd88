"""Parameters are read by their names. Each layout must give the information of the same items in TestDesign's order."""

import logging

import numpy as np
import pytest
from support import blueprint

import tdcompiler
from tdcompiler._pipeline import Sources, analyse

ROWS = blueprint(("Number", "Item", "", 1, 1))
THETAS = np.array([-1, 0.4])
THREE_PL = "3PL,1.5,0.6,0.2 / 3PL,0.8,-1,0.1"
TWO_PL = "2PL,1.5,0.6 / 2PL,0.8,-1"
RASCH = "1PL,0.6 / 1PL,-1"
GRADED = "GR,2,-1,0.5 / GR,1.5,0,1"
CREDIT = "GPC,2,-1,0.5 / GPC,1.5,0,1"


def write(path, header, rows):
    lines = [f"q{n},{row}" for n, row in enumerate(rows.split(" / "), 1)]
    path.write_text("\n".join([header, *lines, ""]), encoding="utf-8")
    return path


def read(tmp_path, text, as_pool=False, **options):
    """`text` is a header without its ID, and then the rows. Raises BlueprintError."""
    header, _, rows = text.partition(" / ")
    path = write(tmp_path / "bank.csv", f"ID,{header}", rows)
    ids = [{"ID": f"q{n}"} for n in range(1, rows.count(" / ") + 2)]
    tables = {"items": ids, "pool": path} if as_pool else {"items": path}
    analysis = analyse(Sources.of(ROWS, **tables, **options, max_info=[0]))
    analysis.require_valid_blueprint()
    return analysis


def assert_means(tmp_path, analysis, positional):
    expected = read(tmp_path, f"MODEL,PAR1,PAR2,PAR3,PAR4 / {positional}", as_pool=True).pool
    assert analysis.pool.information(THETAS) == pytest.approx(expected.information(THETAS))
    assert analysis.pool.expected_score(THETAS) == pytest.approx(expected.expected_score(THETAS))


def warnings_of(analysis):
    return [d for d in analysis.diagnostics if d.severity == "warning"]


@pytest.mark.parametrize("as_pool", [False, True])
@pytest.mark.parametrize(
    "header",
    [
        "a,b,c",
        "A-Param,B-Param,C-Param",
        "IRT_a,IRT_b,IRT_c",
        "IRTa,IRTb,IRTc",
        "aParam,bParam,cParam",
        "NU_PARAM_A,NU_PARAM_B,NU_PARAM_C",
        "3PL a,3PL b,3PL c",
        "slope,location,g",
        "Item Slope,Item Difficulty,Pseudo-guessing",
        "Dscrmn,Dffclt,Gussng",
        "alpha,beta (difficulty),gamma",
        "a (slope),b (difficulty),c (guessing)",
        "a_i,b_i,c_i",
        "aj,bj,cj",
        "a.est,b.est,c.est",
        "a_2023,b_2023,c_2023",
        "Math A,Math B,Math C",
        "α,b,γ",
        "a1,b1,c1",
        "a1,b1,g1",
        "a,b,c1",
        "ahat,bhat,chat",
        "a,b,c (fixed)",
        "Discrim.,Diffic.,Lower Asym.",
    ],
)
def test_spellings_of_a_b_and_c(tmp_path, header, as_pool):
    rows = THREE_PL.replace("3PL,", "")
    analysis = read(tmp_path, f"{header} / {rows}", as_pool)
    assert_means(tmp_path, analysis, THREE_PL)
    assert not warnings_of(analysis)


LAYOUTS = {
    "any order": ("c,b,a / 0.2,0.6,1.5 / 0.1,-1,0.8", THREE_PL),
    "each item's own model": ("a,b,c / ,0.6, / 0.8,-1,0", "1PL,0.6 / 2PL,0.8,-1"),
    "mirt": ("a1,d,g,u / 1.5,-0.9,0.2,1 / 0.8,0.8,0.1,1", THREE_PL),
    "mirt graded": ("model,a1,d1,d2 / GRM,2,2,-1 / GRM,1.5,0,-1.5", GRADED),
    "mirt partial credit": ("model,a1,ak0,ak1,ak2,d0,d1,d2 / gpcm,2,0,1,2,0,2,1 / gpcm,1.5,0,1,2,0,0,-1.5", CREDIT),
    "ascending d": ("model,a,d1,d2 / GR,2,-1,0.5 / GR,1.5,0,1", GRADED),
    "flexMIRT": ("a,s.e.,c,s.e.,b,s.e. / 1.5,0.1,-0.9,0.1,0.6,0.1 / 0.8,0.1,0.8,0.1,-1,0.1", TWO_PL),
    "flexMIRT intercepts": ("a,c,g / 1.5,-0.9,0.2 / 0.8,0.8,0.1", THREE_PL),
    "flexMIRT graded": ("model,a,c 1,c 2 / Graded,2,2,-1 / Graded,1.5,0,-1.5", GRADED),
    "BILOG": ("INTERCEPT,SLOPE,THRESHOLD,ASYMPTOTE / -0.9,1.5,0.6,0.2 / 0.8,0.8,-1,0.1", THREE_PL),
    "Winsteps": ("MEASURE,MODLSE,DISCRM,LOWER,UPPER,G / 0.6,0.1,1.1,0.02,0.98,1 / -1,0.1,0.9,0,1,1", RASCH),
    "catR": ("model,alphaj,betaj1,betaj2 / GRM,2,-1,0.5 / GRM,1.5,0,1", GRADED),
    "catR asymptote": ("a,b,c,d / 1.5,0.6,0.2,1 / 0.8,-1,0.1,1", THREE_PL),
    "4PL with no slips": ("model,a,b,c,u / 4PL,1.5,0.6,0.2,1 / 4PL,0.8,-1,0.1,1", THREE_PL),
    "irtQ": ("cats,model,par.1,par.2,par.3 / 2,1PLM,1.2,0.6, / 3,GPCM,1.5,0,1", "2PL,1.2,0.6 / GPC,1.5,0,1"),
    "PROMIS": ("item_model,a,cb1,cb2,NCAT / GR,2,-1,0.5,3 / GR,1.5,0,1,3", GRADED),
    "graded with a location": ("model,a,b,d1,d2 / GRM,2,-0.25,0.75,-0.75 / GRM,1.5,0.5,0.5,-0.5", GRADED),
    "location and taus": ("model,b,tau1,tau2 / PCM,0.5,-1,1 / PCM,0,-0.5,0.5", "PC,-0.5,1.5 / PC,-0.5,0.5"),
    "location as mean": ("model,a,b,Step1,Step2 / GPC,2,-0.25,-1,0.5 / GPC,1.5,0.5,0,1", CREDIT),
    "errors between": ("model,b1,b1_se,b2,SE(b2) / PC,-2,0.1,0,0.1 / PC,-1,0.1,3,0.1", "PC,-2,0 / PC,-1,3"),
    "zeros as padding": ("model,ncat,a,b1,b2,b3 / GR,3,2,-1,0.5,0 / GR,3,1.5,0,1,0", GRADED),
    "scale column": ("a,b,D / 1.5,0.6,1.7 / 0.8,-1,1.7", "2PL,2.55,0.6 / 2PL,1.36,-1"),
    "scale and implied slope": ("model,b1,b2,Scaling Constant / 1PL,0.6,,2 / PC,0,1,2", "2PL,2,0.6 / GPC,2,0,1"),
    "Rasch with fixed values": ("model,a,b,c / Rasch,1,0.6,0 / 1PLM,1,-1,0", RASCH),
    "only by position": ("model,a,b,c / 1PL,0.6,, / GPC,1.5,0,1", "1PL,0.6 / GPC,1.5,0,1"),
    "shared columns": ("model,a,b/b1,c/b2 / 3PL,1.5,0.6,0.2 / GPC,1.5,0,1", "3PL,1.5,0.6,0.2 / GPC,1.5,0,1"),
    "one step of 0": ("model,a,b,d1,d2 / GPC,1.5,0.6,0, / 2PL,0.8,-1,,", TWO_PL),
    "0 for no location": ("model,a,b,Step1,Step2 / GPC,2,0,-1,0.5 / GPC,1.5,0,0,1", CREDIT),
    "logits": ("Rasch Value,Rasch SD / 0.6,0.1 / -1,0.1", RASCH),
    "unheaded": ("model,PAR1,PAR2, / GPC,2,-1,0.5 / GPC,1.5,0,1", CREDIT),
    "number inside": ("model,a,Step 1 Difficulty,Step 2 Difficulty / GPC,2,-1,0.5 / GPC,1.5,0,1", CREDIT),
    "ordinals": ("model,2nd threshold,1st threshold,a / GR,0.5,-1,2 / GR,1,0,1.5", GRADED),
    "models said twice": ("model,a,b / Rasch (1PL),,0.6 / Birnbaum 2PL IRT,0.8,-1", "1PL,0.6 / 2PL,0.8,-1"),
    "models with authors": (
        "model,a,b1,b2 / GPCM (Muraki),2,-1,0.5 / GRM (Samejima),1.5,0,1",
        "GPC,2,-1,0.5 / GR,1.5,0,1",
    ),
    "4PL": ("a,b,c,d / 1.5,0.6,0.2,0.95 / 0.8,-1,0.1,1", "4PL,1.5,0.6,0.2,0.95 / 3PL,0.8,-1,0.1"),
    "mirt 4PL": ("a1,d,g,u / 1.5,-0.9,0,0.9 / 0.8,0.8,0.1,0.8", "4PL,1.5,0.6,0,0.9 / 4PL,0.8,-1,0.1,0.8"),
    "no guessing, but slips": ("a,b,u / 1.5,0.6,0.9 / 0.8,-1,1", "4PL,1.5,0.6,0,0.9 / 2PL,0.8,-1"),
    "4PL under d of 1": ("model,a,b,c,d / 4PL,1.5,0.6,0.2,1 / 4PL,0.8,-1,0.1,1", THREE_PL),
    "guessing as a logit": ("a,c,logit-g / 1.5,-0.9,-1.3862944 / 0.8,0.8,-2.1972246", THREE_PL),
    "logit beside b": ("a,b,logit(g) / 1.5,0.6,-1.3862944 / 0.8,-1,", "3PL,1.5,0.6,0.2 / 2PL,0.8,-1"),
    "intercepts like chances": ("a,c,logit g / 1,0.5,-1.3862944 / 2,0.4,", "3PL,1,-0.5,0.2 / 2PL,2,-0.2"),
    "beta beside its intercept": ("alpha,beta,intercept / 1.5,0.6,-0.9 / 0.8,-1,0.8", TWO_PL),
    "rating scale": ("model,b,Step1,Step2 / RSM,0.5,-0.4,0.9 / RSM,-1,-0.4,0.9", "PC,0.1,1.4 / PC,-1.4,-0.1"),
    "catR rating scale": ("lambdaj,delta1,delta2 / 0.5,-0.4,0.9 / -1,-0.4,0.9", "PC,0.1,1.4 / PC,-1.4,-0.1"),
    "errors under blanks": (
        "Slope (ai),,Location (bi),,Guessing (ci), / 1.5,.1,.6,.1,.2,.01 / .8,.1,-1,.1,.1,.02",
        THREE_PL,
    ),
    "percent": ("a,b,c / 1.5,0.6,20% / 0.8,-1,10%", THREE_PL),
}


@pytest.mark.parametrize("as_pool", [False, True])
@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(tmp_path, name, as_pool):
    text, positional = LAYOUTS[name]
    analysis = read(tmp_path, text, as_pool)
    assert_means(tmp_path, analysis, positional)
    assert not warnings_of(analysis)


@pytest.mark.parametrize(
    ("text", "positional"),
    [
        ("Rasch Difficulty,Discrimination / 0.6,0.35 / -1,0.42", RASCH),
        ("a,b,Difficulty,G / 1.5,0.6,0.41,3 / 0.8,-1,0.7,4", TWO_PL),
        ("A,B,C,D,slope,difficulty / 3,4,5,6,1.5,0.6 / 5,6,7,8,0.8,-1", TWO_PL),
        ("A,B,C,D,IRT b / 0.1,0.2,0.3,0.4,0.6 / 0.25,0.25,0.4,0.1,-1", RASCH),
        ("D,a,b / algebra,1.5,0.6 / geometry,0.8,-1", TWO_PL),
        ("Model,Scale,a,b,Option C / Ford,3,1.5,0.6,0.2 / Fiat,4,0.8,-1,0.1", TWO_PL),
    ],
)
def test_attributes_with_the_names_of_parameters_are_passed_over(tmp_path, text, positional):
    analysis = read(tmp_path, text)
    assert_means(tmp_path, analysis, positional)
    assert not warnings_of(analysis)


def test_a_pool_is_not_read_by_position_against_its_header(tmp_path):
    assert_means(tmp_path, read(tmp_path, "MODEL,x b,x a / 2PL,0.6,1.5 / 2PL,1,0.8", True), "2PL,1.5,0.6 / 2PL,0.8,1")
    with pytest.raises(tdcompiler.BlueprintError, match="would not be the slope"):
        read(tmp_path, "MODEL,hardness,slope / 2PL,0.6,1.5 / 2PL,1,0.8", as_pool=True)


def test_numbers_after_the_id_are_models_only_if_that_is_plain(tmp_path):
    rows = "5,2,-1,0.5 / 5,1.5,0,1"
    assert_means(tmp_path, read(tmp_path, f"Type,a,b1,b2 / {rows}", True), CREDIT)
    with pytest.raises(tdcompiler.BlueprintError, match="--model"):
        read(tmp_path, f"Levels,a,b1,b2 / {rows}", True)
    assert_means(tmp_path, read(tmp_path, f"Levels,a,b1,b2 / {rows}", True, model="GR"), GRADED)
    assert_means(tmp_path, read(tmp_path, f"Levels,a,b1,b2 / {rows}", True, columns={"model": "Levels"}), CREDIT)


def test_a_pool_with_one_unknown_heading_is_read_by_position(tmp_path):
    assert_means(tmp_path, read(tmp_path, f"MODEL,a,b,z / {THREE_PL}", as_pool=True), THREE_PL)


OPEN = {
    "polytomous": ("a,b1,b2 / 2,-1,0.5 / 1.5,0,1", "--model GR", {"model": "GRM"}, GRADED),
    "count": ("ncat,a,b1,b2 / 3,2,-1,0.5 / 3,1.5,0,1", "--model GPC", {"model": "GPC"}, CREDIT),
    "two of b": ("b,Location / 0.6,0.7 / -1,-1.2", "--column b=b", {"columns": {"b": "b"}}, RASCH),
    "two calibrations": (
        "a_old,b_old,a_new,b_new / 1.1,0.1,1.5,0.6 / 2,-2,0.8,-1",
        "--column b=b_old",
        {"columns": {"b": "b_new"}},
        TWO_PL,
    ),
    "classical": ("IRT_b,Discrimination / 0.6,0.35 / -1,0.42", "--column a=", {"columns": {"a": ""}}, RASCH),
    "p-values": ("Difficulty / 0.6 / 0.7", "proportions", {"columns": {"b": "Difficulty"}}, "1PL,0.6 / 1PL,0.7"),
    "options": ("A,B / 3,4 / 2,1", "answer options", {"columns": {"b": "B"}}, "2PL,3,4 / 2PL,2,1"),
    "d": ("a,b,d / 1.5,9,-0.9 / 0.8,9,0.8", "--column intercept=d", {"columns": {"intercept": "d"}}, TWO_PL),
    "dimensions": ("a1,a2,d / 1.5,0.1,-0.9 / 0.8,2,0.8", "dimensions", {"columns": {"a": "a1"}}, TWO_PL),
    "c1 beside b": (
        "model,a,b,c1,c2 / GR,2,-0.25,0.75,-0.75 / GR,1.5,0.5,0.5,-0.5",
        "--column d1=c1",
        {"columns": {"d1": "c1"}},
        GRADED,
    ),
    "two scales": (
        "a,b,D / 1.5,0.6,1.7 / 0.8,-1,1.7",
        "--column scale=",
        {"columns": {"scale": ""}, "scale": 2},
        "2PL,3,0.6 / 2PL,1.6,-1",
    ),
}


@pytest.mark.parametrize("name", OPEN)
def test_two_readings_are_refused_with_the_option_that_settles_them(tmp_path, name):
    text, advice, options, positional = OPEN[name]
    with pytest.raises(tdcompiler.BlueprintError, match=advice):
        read(tmp_path, text, scale=options.get("scale"))
    assert_means(tmp_path, read(tmp_path, text, **options), positional)


DOUBTS = {
    "sign": ("model,Measure,Step1,Step2 / PC,0.5,-1,1 / PC,0,-0.5,0.5", {"d1": "Step1"}, "PC,1.5,-0.5 / PC,0.5,-0.5"),
    "unknown steps": ("model,b,F1,F2 / PC,0.5,-1,1 / PC,0,-0.5,0.5", {"tau1": "F1"}, "PC,-0.5,1.5 / PC,-0.5,0.5"),
    "unknown c": ("a,b,Guess Index / 1.5,0.6,0.2 / 0.8,-1,0.1", {"c": "Guess Index"}, THREE_PL),
    "lone d1": ("model,a,d1 / 2PL,1.5,-0.9 / 2PL,0.8,0.8", {"intercept1": "d1"}, TWO_PL),
    "unknown D": ("b,K0 / 0.6,1.7 / -1,1.7", {"scale": "K0"}, "2PL,1.7,0.6 / 2PL,1.7,-1"),
    "d of partial credit": ("model,a,d1,d2 / GPC,2,2,1 / GPC,1.5,0,-1.5", {"intercept1": "d1"}, CREDIT),
    "padding": ("model,a,b1,b2,b3,n / GPC,2,-1,0.5,0,3 / GPC,1.5,0,1,0,3", {"categories": "n"}, CREDIT),
    "steps are missing": ("b,ncat / 0.6,2 / -1,4", {"categories": ""}, RASCH),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_a_warning_until_the_column_is_named(tmp_path, name):
    text, columns, positional = DOUBTS[name]
    assert [d.code for d in warnings_of(read(tmp_path, text))] == ["doubtful-parameter"]
    analysis = read(tmp_path, text, columns=columns)
    assert not warnings_of(analysis)
    assert_means(tmp_path, analysis, positional)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Model,a,b,c,d / 3PL,1.5,0.6,0.2,0.95 / 3PL,0.8,-1,0.1,1", "3PL item has no upper asymptote"),
        ("Model,a,b,c / 4PL,1.5,0.6,0.2 / 4PL,0.8,-1,0.1", "has no u"),
        ("a1,d,g,u / 1.5,0.6,0.2,1 / 0.8,-1,0.1,1.1", "at most 1"),
        ("a,b,c,u / 1.5,0.6,0.3,0.2 / 0.8,-1,0.1,1", "above the guessing"),
        ("Model,a,b / NRM,1.5,0.6 / Nominal,,", "nominal model"),
        ("alpha1,c1,alpha2,c2 / 1,0.5,2,-1 / 0.5,1,0.7,0", "nominal model"),
        ("a1,ak0,ak1,ak2,d0,d1,d2 / 1.2,0,0.55,2,0,0.6,0 / 0.7,0,1,2,0,0,-0.7", "nominal model"),
        ("Model,a,b / normal ogive,1.5,0.6 / normal ogive,1,1", "is not an IRT model"),
        ("Model,a,b,c / 2PL,1.5,0.6,0.2 / 2PL,1,1,", "no guessing parameter"),
        ("Model,a,b1,b3 / GR,1.5,-1,1 / GR,1,0,1", "between b1 and b3"),
        ("Model,a,d1,d2 / GR,1.5,-1,1 / GR,1,1,0", "descending"),
        ("Model,a,b,b1,b2,d1,d2 / GR,1.5,,-1,1,, / GPC,1,0.5,,,1,-1", "one set of columns"),
        ("slope,difficulty,guessing / 1.5,-0.6,0.2 (0.01) / 0.8,1,0.1 (0.02)", "must be a number"),
        ("a,b/b1,c/b2 / 1.5,0.6,0.2 / 1,0,1", "depends on each item's model"),
        ("Model,a,b2,b3 / GR,1.5,-1,1 / GR,1,0,1", "before b2"),
        ("Model,PAR1,PAR2,PAR3 / 2PL,1.5,,0.6 / 2PL,1,,0", "a later one is given"),
        ("a,b,D / -1.5,0.6,-1.7 / 1,0,1.7", "could be"),
        ("a,b,Scaling Constant / -1.5,0.6,-1.7 / 1,0,1.7", "must be above 0"),
        ("A,B,C,D / 0.5,0.25,0.75,none / 1.5,0.2,0.1,all", "needs the pool"),
        ("Option A,Option B / 0.3,0.7 / 0.4,0.6", "needs the pool"),
    ],
)
def test_what_cannot_be_read_is_refused(tmp_path, text, words):
    with pytest.raises(tdcompiler.BlueprintError, match=words):
        read(tmp_path, text)


def test_a_code_for_a_missing_value_is_doubted(tmp_path):
    (found,) = warnings_of(read(tmp_path, "a,b / 1.5,0.6 / 0.8,-99"))
    assert (found.code, found.cell) == ("doubtful-parameter", "C3")


def test_the_scale_multiplies_every_slope():
    items = [{"ID": "q1", "b": 0.5}, {"ID": "q2", "b": -3}]
    assembly = tdcompiler.assemble(ROWS, items, max_info=[0.5], scale=1.7)
    assert assembly.objective == pytest.approx(1.7**2 / 4)


def test_the_log_says_how_the_bank_was_read(caplog):
    items = [{"Item ID": "q1", "A-Param": 1.5, "B-Param": 0.6, "C-Param": 0.2}]
    with caplog.at_level(logging.INFO, logger="tdcompiler"):
        tdcompiler.compile(ROWS, items, max_info=[0])
    assert caplog.messages == ["ID from Item ID; 3PL from A-Param, B-Param, C-Param; D = 1"]


@pytest.mark.parametrize("cells", [",,", "1,,0", "TBD,TBD,TBD"])
def test_only_an_excluded_item_may_lack_parameters(tmp_path, cells):
    items = write(tmp_path / "items.csv", "ID,STATUS,a,b,c", f"op,2,0,0 / op,1,0.5,0 / ft,{cells}")
    with pytest.raises(tdcompiler.BlueprintError):
        tdcompiler.assemble(ROWS, items, max_info=[0])
    rows = blueprint(("Number", "Item", "", 1, 1), ("Exclude", "Item", "STATUS == 'ft'"))
    assert tdcompiler.assemble(rows, items, max_info=[0]).objective == pytest.approx(1)


@pytest.mark.parametrize(
    "options", [{"model": "5PL"}, {"scale": 0}, {"scale": "1.7"}, {"columns": {"colour": "x"}}, {"columns": "ID=x"}]
)
def test_an_option_without_a_meaning_is_a_wrong_call(options):
    with pytest.raises(ValueError, match=r"model|scale|role"):
        tdcompiler.lint(ROWS, [{"ID": "q1"}], **options)


def test_two_calibrations_need_a_choice(tmp_path):
    text = "Rasch b,a,b,c / 0.6,1.5,0.6,0.2 / -1,0.8,-1,0.1"
    with pytest.raises(tdcompiler.BlueprintError, match="could each be the parameter b"):
        read(tmp_path, text)
    assert_means(tmp_path, read(tmp_path, text, columns={"b": "b"}), THREE_PL)
    assert_means(tmp_path, read(tmp_path, text, columns={"b": "Rasch b"}), RASCH)


@pytest.mark.parametrize(
    ("text", "settled_by"),
    [
        ("a,b,Azar / 1.5,0.6,0.2 / 0.8,-1,0.1", {"columns": {"c": "Azar"}}),
        ("a,b,Metric / 1.5,0.6,normal / 0.8,-1,normal", {"scale": 1.7}),
        ("Discrimination,Difficulty / 0.3,-1 / 0.2,0 / 0.45,1 / 0.5,2 / 0.1,-2", {"columns": {"a": ""}}),
        ("model,a,b,X1,X2 / GPC,2,-0.25,0.75,-0.75 / GPC,1.5,0.5,0.5,-0.5", {"columns": {"d1": "X1"}}),
    ],
)
def test_a_pool_whose_values_suggest_another_reading_is_doubted(tmp_path, text, settled_by):
    assert [d.code for d in warnings_of(read(tmp_path, text, as_pool=True))] == ["doubtful-parameter"]
    assert not warnings_of(read(tmp_path, text, as_pool=True, **settled_by))


def test_dichotomous_items_under_a_and_d1_keep_the_meaning_of_their_position(tmp_path):
    assert_means(tmp_path, read(tmp_path, f"MODEL,a,d1 / {TWO_PL}", as_pool=True), TWO_PL)


def test_most_items_may_hold_a_placeholder_for_their_parameters():
    items = [{"ID": "q0", "a": 1.5, "b": 0.5}, *({"ID": f"q{n}", "a": "TBD", "b": "TBD"} for n in (1, 2, 3))]
    rows = blueprint(("Number", "Item", "", 1, 1), ("Exclude", "Item", "a == 'TBD'", "", ""))
    assert tdcompiler.assemble(rows, items, max_info=[0.5]).objective == pytest.approx(1.5**2 / 4)
