"""`--column` takes a formula over the table's columns."""

import pytest
from support import blueprint, run, save

TWO_PL = "PL 1.5 0.6 / PL 0.8 -1"
SCALED = "alpha,beta / 1.5,0.9 / 0.8,-0.8"
PISA = "b,d1,d2 / -0.6,0.9,-0.9 / 1.2,-0.7,0.7"
PISA_ITEMS = "GPC 1 0.3 -1.5 / GPC 1 0.5 1.9"

FORMULAS = {
    "quotient": (SCALED, '--column "b=beta / alpha"', TWO_PL),
    "unknown headings": ("x,y / 1.5,0.9 / 0.8,-0.8", "--column a=x --column b=y/x", TWO_PL),
    "each step": (PISA, '--model PC --column "b1=b + d1" --column "b2=b + d2"', PISA_ITEMS),
    "the first step for all": (PISA, '--model PC --column "b1=b + d1"', PISA_ITEMS),
    "blank steps": ("b,d1,d2 / 0.6,, / 1,-1,1", "--model PC --column b1=b+d1", "PL 1 0.6 / GPC 1 0 2"),
    "zeros as padding": (
        "b,d1,d2,d3 / 0.6,0,0,0 / 1,-1,1,0 / 0,-1,0.5,0.5",
        "--model PC --column b1=b+d1",
        "PL 1 0.6 / GPC 1 0 2 / GPC 1 -1 0.5 0.5",
    ),
    "a1 is no step": ("a1,a2,d1,d2 / 2,0,2,-1", "--model GR --column b1=-d1/a1", "GR 2 -1 0.5"),
    "a column of its own role": ("a,b / 1.5,-0.6 / 0.8,1", "--column b=-b", TWO_PL),
    "a used intercept": ("a,d / 1.5,0.9 / 0.8,-0.8", "--column b=d/a", TWO_PL),
    "D only once": ("a,b,D / 0.5,0.6,1.7", "--column a=a*D", "PL 0.85 0.6"),
    "with the scale": (SCALED, "--column b=beta/alpha --scale 2", "PL 3 0.6 / PL 1.6 -1"),
    "constant": ("a,b / 1.5,0.6", "--column c=0.25", "PL 1.5 0.6 0.25"),
    "slip": ("a,b,c,slip / 1.5,0.6,0.2,0.05", "--column u=1-slip", "PL 1.5 0.6 0.2 0.95"),
    "the very name wins": ("a,x,y,x-y / 1.5,5,1,0.6", "--column b=x-y", "PL 1.5 0.6"),
    "a like name does not": ("a,x,y,x-y / 1.5,0.5,0.1,9", "--column b=x+y", "PL 1.5 0.6"),
    "a name as R saves it": ("a,Hard.Ness / 1.5,0.6", "--column b=Hard-Ness", "PL 1.5 0.6"),
    "odd headings": ("a,Step 1,my b / 2,1,0.2", "--column 'b=`my b` + Step.1'", "PL 2 1.2"),
    "model": (
        "FORMAT,a,b1,b2 / essay,2,-1,0.5 / scale,2,-1,0.5",
        "--column \"model=ifelse(FORMAT == 'essay', 'GPC', 'GR')\"",
        "GPC 2 -1 0.5 / GR 2 -1 0.5",
    ),
}


@pytest.mark.parametrize("as_pool", [False, True])
@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_gives_a_parameter(bank, name, as_pool):
    text, options, items = FORMULAS[name]
    bank.save(text).assert_reads(items, options, pool_of=text.count(" / ") if as_pool else None)


@pytest.mark.parametrize(
    ("formula", "code", "words"),
    [
        ("beta / alpah", "unknown-column", "did you mean alpha?"),
        ("beta /", "syntax", ""),
        ("lgo(beta)", "unknown-function", "log"),
        ("beta / 1,7", "syntax", "decimal points"),
        ("beta + ID", "not-a-number", ""),
        ("info(0)", "bad-parameter", ""),
        ("be-ta", "no-such-column", "did you mean beta?"),
        ("bta", "no-such-column", "did you mean beta?"),
    ],
)
def test_a_mistake_gets_one_diagnostic(bank, formula, code, words):
    (found,) = bank.save(SCALED).errors(f'--column "b={formula}"', pool_of=2)
    assert found.code == code
    assert words in (found.help or "")


def test_the_diagnostic_points_into_the_formula(bank):
    (found,) = bank.save(SCALED).errors('--column "b=beta / alpah"', pool_of=2)
    assert found.message == "the parameter table has no column alpah"
    assert "| beta / alpah\n  |        ^^^^^" in str(found)


@pytest.mark.parametrize(("row", "words"), [("1,TBD", '"TBD"'), ("0,1", "no finite value"), ("0,0", "no finite value")])
def test_a_cell_without_a_value_is_a_fault_of_its_item_alone(bank, row, words):
    bank.save(f"{SCALED} / {row}")
    (found,) = bank.errors("--column b=beta/alpha")
    assert (found.row, words in found.message) == (4, True)
    bank.assert_reads(f"{TWO_PL} / -", "--column b=beta/alpha", rows=[("Exclude", "Item", "ID == 'q3'")])


def test_decimal_commas_and_a_word_among_them(bank):
    bank.save_file("ID;alpha;beta\nq1;1,5;0,9\nq2;1,234;1,234\nq3;1;-\n", "bank.csv")
    rows = [("Exclude", "Item", "ID == 'q3'")]
    bank.assert_reads("PL 1.5 0.6 / PL 1.234 1 / -", "--column b=beta/alpha", rows=rows)


def test_a_formula_is_not_dropped_where_columns_are_read_by_position(bank):
    (found,) = bank.save("MODEL,PAR1,PAR2 / 2PL,1.5,0.6").errors("--column a=PAR1*1.7", pool_of=1)
    assert "--column b=NAME" in found.help
    bank.assert_reads("PL 2.55 0.6", "--column a=PAR1*1.7 --column b=PAR2", pool_of=1)


def test_the_settings_take_a_formula(bank, tmp_path):
    bank.save(SCALED, "items.csv")
    constraints = save(tmp_path / "constraints.csv", blueprint(("Number", "Item", "", 2, 2)))
    entry = '[[blueprint]]\nconstraints = "constraints.csv"\ncolumns = { b = "beta / alpha" }\n'
    (tmp_path / "tdcompiler.toml").write_text(entry, encoding="utf-8")
    done = run("assemble", constraints, "--max-info", "0.4")
    assert "2PL from alpha, beta / alpha" in done.err
    assert "warning" not in done.out + done.err
