"""Times `--join` on ever longer tables, and checks that time and memory grow in proportion.

usage: python tests/benchmark/join.py
"""

import random
import sys
import tempfile
from pathlib import Path

from timing import once
from verify import save

ITEMS = 100_000
ROWS = [250_000, 500_000, 1_000_000]
# Four times the rows may take this many times the seconds or the megabytes.
MOST_GROWTH = 5
HEADER = ["TYPE", "WHAT", "CONDITION", "LB", "UB"]
LENGTH = ["Number", "Item", "", 50, 50]
# The column of each joined table, with the rows that use it.
JOBS = {
    "TAG": [["Number", "Item", 'has(TAG, "T7")', 2, 10], ["Number", "Item", "each(TAG)", 0, 20]],
    "ENEMY": [["Enemy", "Item", "listed_in(ENEMY)", "", ""]],
}


def command(folder, column, rows):
    draw = random.Random(1)
    ids = [f"I{number}" for number in range(ITEMS)]
    values = ids if column == "ENEMY" else [f"T{number}" for number in range(200)]
    save(folder / "items.csv", [["ID"], *([name] for name in ids)])
    pairs = zip(draw.choices(ids, k=rows), draw.choices(values, k=rows), strict=True)
    joined = save(folder / "joined.csv", [["ID", column], *pairs])
    blueprint = save(folder / "constraints.csv", [HEADER, LENGTH, *JOBS[column]])
    return [sys.executable, "-m", "tdcompiler", "lint", blueprint, "--join", joined]


def main():
    print(f"| Joined table | {' | '.join(f'{rows:,} rows' for rows in ROWS)} |\n|{'---|' * (len(ROWS) + 1)}")
    is_proportional = True
    for column in JOBS:
        with tempfile.TemporaryDirectory() as name:
            costs = [once(command(Path(name), column, rows)) for rows in ROWS]
        print(f"| {column} | {' | '.join(map(str, costs))} |", flush=True)
        first, last = costs[0], costs[-1]
        is_proportional &= last.seconds <= MOST_GROWTH * first.seconds
        is_proportional &= last.megabytes <= MOST_GROWTH * first.megabytes
    return 0 if is_proportional else 1


if __name__ == "__main__":
    sys.exit(main())
