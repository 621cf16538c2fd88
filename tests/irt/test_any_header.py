"""Whatever a table's names and cells are, it gives sound parameters or a diagnostic."""

import random

import numpy as np
import pytest
from support import blueprint

from tdcompiler._diagnostics.record import errors
from tdcompiler._pipeline import Sources, analyse

NAMES = """a b c d D g u a1 a2 b1 b2 b3 d0 d1 d2 c1 c2 tau1 Step1 Step2 PAR1 PAR2 model ncat SE intercept Difficulty
Discrimination Measure scale x x_a x_b b/b1 Item
alpha beta logit-g lambdaj delta1 AXsi_.Cat1 AXsi_.Cat2 B.Cat1.Dim1 B.Cat2.Dim1 ak1 COUNT SCORE ST PVALUE""".split()  # noqa: SIM905
CELLS = ["", "", "0", "1", "1.7", "0.2", "-0.5", "2", "5", "Inf", "NA", "text", "20%", "GR", "3PL", "PC", "4PL", "RSM"]
ROLES = ["a", "b", "c", "u", "intercept", "scale", "model", "b1", "b2", "d1", "tau1", "intercept1", "categories"]
ROWS = blueprint(("Number", "Item", "", 1, 1))


def random_sources(rng, path):
    names = rng.choices(NAMES, k=rng.randint(1, 6))
    columns = [rng.choices(CELLS[: rng.choice([8, 8, len(CELLS)])], k=2) for _ in names]
    lines = [["ID", *names], *([f"q{n}", *(rng.choice(cells) for cells in columns)] for n in range(3))]
    path.write_text("".join(f"{','.join(line)}\n" for line in lines), encoding="utf-8")
    tables = rng.choice([{"items": path}, {"items": [{"ID": f"q{n}"} for n in range(3)], "pool": path}])
    formula = rng.choice(["`{}` / `{}`", "1 - `{}`", "log(`{}`)", "0.5", "`{}` +", "`{}` > 0"]).format(
        *rng.choices(names, k=2)
    )
    named = {rng.choice(ROLES): rng.choice([*names, "", formula]) for _ in range(rng.choice([0, 0, 1, 2]))}
    return Sources.of(ROWS, max_info=[0], **tables, columns=named, model=rng.choice([None, None, "GR", "GPC", "1PL"]))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_table_ends_in_a_traceback_or_a_missing_value(tmp_path):
    rng = random.Random(0)
    read = 0
    for _ in range(400):
        analysis = analyse(random_sources(rng, tmp_path / "bank.csv"))
        if not errors(analysis.remarks):
            read += 1
            assert np.isfinite(analysis.pool.information(np.array([-2.0, 2.0]))).all()
    assert read > 20
