"""Times the search for an item's substitutes on 10,000 items, once the tables are read.

usage: python tests/benchmark/substitutes.py
"""

import statistics
import sys
import tempfile
from pathlib import Path

import attrs
from banks import write_bank
from timing import timed

import tdcompiler
from tdcompiler._api.given_forms import audit_given_forms
from tdcompiler._forms.substitutes import find_substitutes
from tdcompiler._pipeline import Sources

ITEMS = 10_000
MOST_SECONDS = 0.2
POSITION_ROWS = "P1,Run,Item,DOK,0,5\nP2,Distance,Item,OBJECTIVE,2,Inf\nP3,Position,Item,WORDS > 115,5,-5\n"
# The number of rows, whether the items have stimuli, further rows, and the number of forms.
JOBS = {
    "100 rows": (100, False, "", 1),
    "1,000 rows": (1_000, False, "", 1),
    "1,000 rows, with stimuli": (1_000, True, "", 1),
    "100 rows, with position rows": (100, False, POSITION_ROWS, 1),
    "100 rows, 20 forms": (100, False, "", 20),
    "10,000 rows": (10_000, False, "", 1),
}


def audit_of(folder, rows, sets, further_rows, forms):
    """Forms that meet the blueprint, as `substitutes` has them when it has read their file."""
    write_bank(folder, ITEMS, rows, sets)
    blueprint = folder / "constraints.csv"
    blueprint.write_text(blueprint.read_text() + further_rows)
    job = {name: folder / f"{name}.csv" for name in ("items", "pool", *["stimuli"] * sets)} | {"forms": forms}
    tdcompiler.assemble(blueprint, **job).write(folder / "forms.csv")
    return audit_given_forms(Sources.of(blueprint, **job, form=folder / "forms.csv", max_info=[-1, 0, 1])).audit


def main():
    print(f"| Job | Median | Slowest (target: {MOST_SECONDS} s) | Places with a substitute |\n|---|---|---|---|")
    slowest = 0
    for name, job in JOBS.items():
        with tempfile.TemporaryDirectory() as folder:
            audit = audit_of(Path(folder, "bank"), *job)
        # Each search gets a copy of the audit, which has measured nothing yet.
        places = range(0, len(audit.forms[0]), 4)
        runs = [timed(lambda a=audit, place=place: find_substitutes(attrs.evolve(a), 0, place, 10)) for place in places]
        seconds = [time for time, _ in runs]
        served = sum(bool(found.best) for _, found in runs)
        print(f"| {name} | {statistics.median(seconds):.3f} s | {max(seconds):.3f} s | {served} of {len(runs)} |")
        slowest = max(slowest, *seconds)
    return 0 if slowest <= MOST_SECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
