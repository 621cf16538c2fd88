"""`lint --forms max` gives a bound that no forms exceed, and says what runs out."""

import random
import re

import pytest
from lint_cases import BANK, errors, findings, rows, with_code
from scipy.optimize import milp
from scipy.sparse import csr_array
from support import run, save

import tdcompiler

LENGTH = "L|Number|Item||4|4\n"
RARE = "R|Number|Item|SKILL == 'rare'|2|4\n"


def most_forms(text, bank=BANK, **options):
    [note] = with_code("most-forms", text, bank, forms="max", **options)
    stated = re.search(r"at most (\d+) form", note.message)
    return stated and int(stated[1]), note


@pytest.mark.parametrize(
    ("text", "options", "most", "scarce"),
    [
        (LENGTH, {}, 7, "the items as a whole (L)"),
        (LENGTH + RARE, {}, 4, "the items where SKILL == 'rare' (R)"),
        (LENGTH + RARE, {"max_use": 3}, 13, "the items where SKILL == 'rare' (R)"),
        ("K|Number|Form||2|2\n" + LENGTH + "V|Number|Item|SKILL|2|2", {}, 4, "the items with SKILL rare (V)"),
        (LENGTH + "S|Number|Stimulus||2|2\nU|Use|Stimulus||0|1", {}, 3, "the stimuli as a whole (S)"),
        (LENGTH + "R|Number|Item|WORDS < 7|3|3", {"max_overlap": 1}, 7, "the items where WORDS < 7 (R)"),
    ],
)
def test_the_bound_and_what_runs_out(text, options, most, scarce):
    stated, note = most_forms(text, **options)
    assert stated == most
    assert scarce in note.message
    assert not errors(text, forms=most, **options)
    assert errors(text, forms=most + 1, **options)


def test_rows_that_run_out_together_are_all_named():
    _, note = most_forms(LENGTH + "A|Number|Item|WORDS < 3|1|4\nB|Number|Item|WORDS > 26|1|4")
    assert note.constraints == ("A", "B")
    assert "the items where WORDS < 3 (A) and the items where WORDS > 26 (B) run out first" in note.message


def test_a_row_that_needs_more_forms_does_not_lower_the_bound():
    text = LENGTH + "U|Use|Item||0|3\nM|Use|Item|ID == 'Q1'|3|3"
    assert errors(text, forms=2)
    assert most_forms(text)[0] == 22


def test_forms_that_share_freely_have_no_bound():
    stated, note = most_forms(LENGTH + "U|Use|Item||0|Inf")
    assert stated is None
    assert "no limit" in note.message


def test_a_blueprint_without_a_form_gets_its_error_and_no_bound():
    assert [found.code for found in findings("L|Number|Item||40|40", forms="max")] == ["out-of-reach"]


def test_named_kinds_have_their_numbers_already():
    with pytest.raises(ValueError, match="names its kinds"):
        findings("K|Number|Form||2|2||Easy\n" + LENGTH, forms="max")


def test_the_commands(tmp_path):
    blueprint = save(tmp_path / "constraints.csv", rows(LENGTH))
    save(tmp_path / "items.csv", BANK)
    (tmp_path / "forms.csv").write_text("FORM,ID\n" + "".join(f"{n // 4 + 1},Q{n}\n" for n in range(8)))
    linted = run("lint", blueprint, "--forms", "max")
    assert linted.status == 0
    assert "at most 7 forms" in linted.out
    assert run("verify", blueprint, "--forms", "max", "--form", tmp_path / "forms.csv").status == 0
    compiled = run("compile", blueprint, "--forms", "max", "-o", tmp_path / "model.lp")
    assert compiled.status == 2
    assert "needs a number for --forms" in compiled.err


@pytest.mark.parametrize("seed", range(25))
def test_no_more_forms_exist_than_the_bound(seed):
    """The exported model owes nothing to the proofs."""
    rng = random.Random(seed)
    bank = BANK[:6]
    lower = rng.randint(0, 1)
    sharing = f"S|{rng.choice(['Use', 'Overlap', 'Common'])}|Item|WORDS > 2|{lower}|{lower + rng.randint(0, 1)}"
    text = f"L|Number|Item||2|2\nR|Number|Item|WORDS < {rng.randint(1, 3)}|{rng.randint(0, 1)}|2\n{sharing}"
    max_use = rng.randint(1, 3)
    most, _ = most_forms(text, bank, max_use=max_use)
    for forms in (most + 1, most + 2):
        arrays = tdcompiler.compile(rows(text), bank, forms=forms, max_use=max_use).to_arrays()
        matrix = csr_array((arrays.data, arrays.indices, arrays.indptr), arrays.shape)
        constraints = matrix, arrays.row_lower, arrays.row_upper
        bounds = arrays.lower, arrays.upper
        assert milp(arrays.objective, integrality=arrays.integer, bounds=bounds, constraints=constraints).status == 2
