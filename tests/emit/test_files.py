"""What exported files hold: every digit, names that lead back to IDs, and the same bytes each time."""

import os
import random
import re
import subprocess
import sys
from urllib.parse import unquote

import highspy
import numpy as np
import pytest
from scipy.sparse import csc_array, csr_array
from support import blueprint, run, save

import tdcompiler


def read(model, path):
    model.write(path)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    return solver.getLp()


def one_sided(matrix, lowers, uppers):
    rows = zip(matrix.toarray().tolist(), lowers, uppers, strict=True)
    sides = [side for row, low, high in rows for side in ((row, ">=", low), (row, "<=", high))]
    return sorted(side for side in sides if np.isfinite(side[2]))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("size", [5, 2100])
def test_every_number_reads_back_exactly(suffix, size, tmp_path):
    rng = random.Random(size)
    values = [rng.choice([-1, 1]) * rng.uniform(1, 9) * 10 ** rng.randint(-7, 9) for _ in range(size - 2)] + [1, -1]
    items = [{"ID": f"I{n}", "X": repr(value)} for n, value in enumerate(values)]
    rows = blueprint(*[("Sum", "Item", "X", -rng.random(), rng.random() * 10**n) for n in range(8)])
    model = tdcompiler.compile(rows, items, minimize="X")
    lp, arrays = read(model, tmp_path / f"model{suffix}"), model.to_arrays()
    assert list(lp.col_cost_) == values
    assert list(lp.col_names_) == arrays.names
    stored = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_))
    ours = csr_array((arrays.data, arrays.indices, arrays.indptr), arrays.shape)
    assert one_sided(stored, lp.row_lower_, lp.row_upper_) == one_sided(ours, arrays.row_lower, arrays.row_upper)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_names_lead_back_to_ids(suffix, tmp_path):
    ids = ["plain_7", "007", "a b", "a.20b", "a%20b", "Élève", "数学", "L" * 200 + "1", "L" * 200 + "2", "é" * 40]
    model = tdcompiler.compile(blueprint(("Number", "Item", "", 1, 1)), [{"ID": name} for name in ids])
    names = read(model, path := tmp_path / f"model{suffix}").col_names_
    joined = re.sub(r"\n[*\\] +\|", "", path.read_text("ascii"))
    whole = dict(re.findall(r"(\S+) stands for(\S+)", joined))
    assert names[:2] == ["x_plain_7", "x_007"]
    assert [unquote(whole.get(name[2:], name[2:]).replace(".", "%")) for name in names] == ids


def test_rows_are_named_after_their_constraint(tmp_path):
    items = [{"ID": name, "LEVEL": n % 2 + 2} for n, name in enumerate("ABCD")]
    model = tdcompiler.compile(blueprint(("Number", "Item", "", 1, 3), ("Number", "Item", "LEVEL", 1, 1)), items)
    assert read(model, tmp_path / "m.lp").row_names_ == ["c_C1.lb", "c_C1.ub", "c_C2.n1", "c_C2.n2"]
    assert read(model, tmp_path / "m.MPS").row_names_ == ["c_C1", "c_C2.n1", "c_C2.n2"]


def test_write_refuses_other_formats_and_its_own_input(tmp_path):
    source = save(tmp_path / "items.lp", [{"ID": "A", "X": 1}, {"ID": "B", "X": 2}])
    before = source.read_bytes()
    model = tdcompiler.compile(blueprint(("Number", "Item", "", 1, 1)), source)
    with pytest.raises(ValueError, match=r"\.lp or \.mps"):
        model.write(tmp_path / "model.txt")
    with pytest.raises(ValueError, match="one of the input files"):
        model.write(source)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def in_new_process(code, folder, **settings):
    subprocess.run([sys.executable, "-c", code], cwd=folder, env=os.environ | settings, check=True)


def test_the_same_input_gives_the_same_bytes(tmp_path):
    rng, ids = random.Random(0), [f"item {n}" + "x" * 80 * (n % 7 == 0) for n in range(60)]
    columns = {
        "STID": lambda: rng.choice(["", "P", "Q", "R"]),
        "AREA": lambda: rng.choice(["alg", "geo", "num"]),
        "X": rng.random,
        "FOES": lambda: ";".join(rng.sample(ids, 12)),
    }
    save(tmp_path / "i.csv", [{"ID": name} | {key: draw() for key, draw in columns.items()} for name in ids])
    rows = [("Enemy", "Item", "listed_in(FOES)"), ("Number", "Item", "AREA", 0, 5), ("Number", "Set", "", 0, 2)]
    save(tmp_path / "c.csv", blueprint(*rows, *[("AllOrNone", "Item", f"INDEX %in% {n}:{n + 2}") for n in (4, 2, 6)]))
    for seed in "12":
        compiled = "import tdcompiler; m = tdcompiler.compile('c.csv', 'i.csv', maximize='X', forms=2, max_overlap=1)"
        in_new_process(f"{compiled}; m.write('{seed}.lp'); m.write('{seed}.mps')", tmp_path, PYTHONHASHSEED=seed)
    for suffix in ("lp", "mps"):
        assert (tmp_path / f"1.{suffix}").read_bytes() == (tmp_path / f"2.{suffix}").read_bytes()


def test_export_of_the_examples_loads_no_solver(tmp_path):
    """OR-Tools cannot share a process with highspy."""
    assert run("example", tmp_path / "demo").status == 0
    code = """
import sys, tdcompiler
tdcompiler.compile("demo/math/constraints.csv", "demo/math/items.csv").write("m.lp")
tdcompiler.compile(*(f"demo/reading/{name}.csv" for name in ("constraints", "items", "stimuli"))).write("m.mps")
tdcompiler.Arrays, tdcompiler.Handles, tdcompiler.NoFormError, tdcompiler.Shadow
assert not {"highspy", "mip"} & set(sys.modules)
"""
    in_new_process(code, tmp_path)
