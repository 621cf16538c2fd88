"""Times `verify` on many forms and many Enemy rows, and the writing of a workbook of 10,000 forms.

usage: python tests/benchmark/verify.py
"""

import csv
import random
import sys
import tempfile
from pathlib import Path

from timing import once

ITEMS = 10_000
LENGTH = 50
# The number of forms, the number of Enemy rows, and whether a report is written.
JOBS = [(1, 50_000, False), (100, 5_000, False), (100, 50_000, False), (1_000, 500, True), (10_000, 500, True)]
MOST_WORKBOOK_MEGABYTES = 300


def save(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def command(folder, forms, enemies):
    """The forms take the first half of the bank, and each item there has its enemies in the second."""
    draw = random.Random(1)
    ids = [f"I{number}" for number in range(ITEMS)]
    used = ids[: ITEMS // 2]
    unused = ids[ITEMS // 2 :]
    items = [[name, round(draw.uniform(0.5, 2), 2), round(draw.gauss(0, 1), 2)] for name in ids]
    save(folder / "items.csv", [["ID", "IRT_a", "IRT_b"], *items])
    rows = [["CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB"], ["L", "Number", "Item", "", LENGTH, LENGTH]]
    for number in range(enemies):
        pair = f'ID %in% c("{draw.choice(used)}", "{draw.choice(unused)}")'
        rows.append([f"E{number}", "Enemy", "Item", pair, "", ""])
    records = [[form, name] for form in range(1, forms + 1) for name in draw.sample(used, LENGTH)]
    form_file = save(folder / "forms.csv", [["FORM", "ID"], *records])
    return [sys.executable, "-m", "tdcompiler", "verify", save(folder / "constraints.csv", rows), "--form", form_file]


def main():
    print("| Forms | Enemy rows | Time and memory | Text | Report |\n|---|---|---|---|---|")
    for forms, enemies, with_report in JOBS:
        with tempfile.TemporaryDirectory() as name:
            report = Path(name) / "report.html"
            options = ["--report", report] if with_report else []
            cost = once([*command(Path(name), forms, enemies), *options])
            size = f"{report.stat().st_size / 1e6:.1f} MB" if with_report else ""
            print(f"| {forms:,} | {enemies:,} | {cost} | {len(cost.output):,} characters | {size} |", flush=True)
    with tempfile.TemporaryDirectory() as name:
        cost = once([*command(Path(name), 10_000, 500), "-o", Path(name) / "forms.xlsx"])
    print(f"\nA workbook of 10,000 forms: {cost} (target: {MOST_WORKBOOK_MEGABYTES} MB)")
    return 0 if cost.megabytes <= MOST_WORKBOOK_MEGABYTES else 1


if __name__ == "__main__":
    sys.exit(main())
