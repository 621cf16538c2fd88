"""Times `assemble` with position rows on the example banks: python tests/benchmark/positions.py."""

import statistics
import sys
import tempfile
from pathlib import Path

from timing import once

TDCOMPILER = [sys.executable, "-m", "tdcompiler"]
RUNS = 3
HEADER = "CONSTRAINT_ID,TYPE,WHAT,CONDITION,LB,UB\n"
EASIEST_FIRST = """\
K,Number,Form,,4,4
X,Exclude,Item,STATUS != 'Operational',,
L,Number,Item,,60,60
D,Number,Item,DOMAIN,8,20
O,Order,Item,b,,
R,Run,Item,KEY,0,2
F,Distance,Item,TOPIC,5,Inf
"""
PASSAGES = """\
K,Number,Form,,4,4
L,Number,Item,,24,24
S,Number,Stimulus,,4,4
E,Number,Item,Per Stimulus,5,7
O,Order,Item,DOK,,
R,Run,Item,SKILL,0,1
Q,Position,Item,FORMAT == 'CR',8,-2
"""
TOO_MANY_OF_ONE_KEY = """\
L,Number,Item,,175,175
M,Number,Item,KEY == 'B',135,175
R,Run,Item,KEY,0,3
"""
TOO_FEW_POSITIONS = """\
L,Number,Item,,175,175
N,Number,Item,STATUS == 'Pretest',25,25
W,Position,Item,STATUS == 'Pretest',6,29
"""


def jobs(folder):
    """The name of each job, its arguments, its exit status and its target in seconds."""

    def own_rows(name, bank, rows):
        path = folder / bank / f"{name}.csv"
        path.write_text(HEADER + rows, encoding="utf-8")
        return [path]

    licensure = folder / "licensure" / "constraints.csv"
    yield "The licensure example: 3 forms of 175 items", [licensure], 0, 10
    for forms in (30, 300):
        many = ["--forms", forms, "--max-use", forms // 2]
        yield f"{forms} such forms, with an item in at most half", [licensure, *many], 0, forms * 10 / 3
    yield "4 reading forms with passages", own_rows("passages", "reading", PASSAGES), 0, 15
    yield "4 easiest-first forms of 60 items", own_rows("easiest", "licensure", EASIEST_FIRST), 0, 10
    yield "Too many of one key, explained", own_rows("keys", "licensure", TOO_MANY_OF_ONE_KEY), 1, 5
    yield "Too few positions, explained", own_rows("few", "licensure", TOO_FEW_POSITIONS), 1, 5


def main():
    print("| Job | Time | Target |\n|---|---|---|")
    are_met = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "demo"
        once([*TDCOMPILER, "example", folder])
        for title, arguments, status, target in jobs(folder):
            command = [*TDCOMPILER, "assemble", *arguments, "-o", folder / "forms.csv"]
            seconds = statistics.median(once(command, status).seconds for _ in range(RUNS))
            print(f"| {title} | {seconds:.1f} s | {target:.0f} s |", flush=True)
            are_met &= seconds <= target
    return 0 if are_met else 1


if __name__ == "__main__":
    sys.exit(main())
