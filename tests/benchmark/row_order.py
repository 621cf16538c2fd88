"""Shuffles the rows of the example banks, and counts how often the same job then gives the same forms.

usage: python tests/benchmark/row_order.py
"""

import csv
import random
import tempfile
from pathlib import Path

import tdcompiler
from tdcompiler._cli.main import main as run_command

SHUFFLES = 5
JOBS = {
    "math, no objective": ("math", {}),
    "math, most information": ("math", {"max_info": [-1, 0, 1]}),
    "reading, most information": ("reading", {"max_info": [-1, 0, 1]}),
    "math, a target": ("math", {"target_info": {-1: 4.5, 0: 6}}),
    "math, 3 forms, most information": ("math", {"max_info": [0], "forms": 3}),
}


def assemble(folder, items, options):
    tables = {name: folder / f"{name}.csv" for name in ("stimuli", "pool") if (folder / f"{name}.csv").exists()}
    return tdcompiler.assemble(folder / "constraints.csv", items, **tables, **options)


def selections(assembly):
    return {frozenset(form.items) for form in assembly.forms}


def main():
    print(f"| Job | Same items, of {SHUFFLES} | Same order too | Objective |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as demo:
        run_command(["example", demo])
        for name, (bank, options) in JOBS.items():
            folder = Path(demo, bank)
            with (folder / "items.csv").open(encoding="utf-8-sig", newline="") as file:
                items = list(csv.DictReader(file))
            first = assemble(folder, items, options)
            others = [assemble(folder, random.Random(n).sample(items, len(items)), options) for n in range(SHUFFLES)]
            same_items = sum(selections(other) == selections(first) for other in others)
            same_order = sum([f.items for f in other.forms] == [f.items for f in first.forms] for other in others)
            values = sorted(result.objective for result in [first, *others] if result.objective is not None)
            spread = " to ".join(dict.fromkeys(f"{value:.4g}" for value in [*values[:1], *values[-1:]]))
            print(f"| {name} | {same_items} | {same_order} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
