"""Every solver reads a model with position rows, and its solution file gives the positions back."""

import shutil
import subprocess

import pytest
from support import blueprint

import tdcompiler

IDS = ["x_1", "place_x_1", "end", "a b", "é" * 30, "at.i1.p1"]
ITEMS = [
    {"ID": name, "KEY": "AAABBC"[n], "WORDS": 9 - n, "STID": "S" if n in (1, 3) else ""} for n, name in enumerate(IDS)
]
ROWS = blueprint(
    ("Number", "Item", "", 4, 4),
    ("Run", "Item", "KEY", 0, 1),
    ("Position", "Item", "WORDS == 9", -1, -1),
    ("Position", "Item", "WORDS == 8", 2, 2),
    ("Position", "Item", "WORDS == 5", 1, 1),
    ("Maximize", "Item", "WORDS"),
)
# Three items with key A would be best, but only two fit.
BEST = 9 + 8 + 6 + 5


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_every_reader_reaches_the_optimum(optimum_of, name, tmp_path):
    tdcompiler.compile(ROWS, ITEMS).write(tmp_path / name)
    assert abs(optimum_of(tmp_path / name)) == pytest.approx(BEST)


@pytest.mark.parametrize(
    "command", ["glpsol --lp model.lp -o solution.txt", "cbc model.lp -solve -solution solution.txt"]
)
def test_a_solution_file_gives_the_positions(command, tmp_path):
    program, *arguments = command.split()
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    only_order = [IDS[4], IDS[1], IDS[3], IDS[0]]
    tdcompiler.compile(ROWS, ITEMS).write(tmp_path / "model.lp")
    subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, check=True)
    # Without position rows, nothing but the file can give this order.
    result = tdcompiler.verify(ROWS[:1], ITEMS, form=tmp_path / "solution.txt")
    assert result.forms[0].items == only_order
