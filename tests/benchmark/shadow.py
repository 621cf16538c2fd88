"""Shadow tests, timed: python tests/benchmark/shadow.py [BANK ...] [--examinees N] [--steps N]

A bank is a folder with constraints.csv, items.csv, pool.csv and perhaps stimuli.csv. Without any, the reading example
serves. Times are CPU time. The target for exact steps is for blueprints that are mostly counts. The one for steps with
a gap is for the math example, with its narrow Sum and Mean rows. It exits with 1 if a target is missed.
"""

import argparse
import csv
import itertools
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import mip
import numpy as np

import tdcompiler

HERE = Path(__file__).parent
EXAMPLES = Path(tdcompiler.__file__).parent / "_examples"
LEAST_SPEEDUP = 6
LARGEST_GAP = 1e-4
WIDE_GAP = 0.01
LEAST_SPEEDUP_BY_GAP = 5
MOST_GROWTH = 5  # megabytes, after the first tenth of the steps


class Step(NamedTuple):
    values: np.ndarray
    given: list[str]
    total: float
    seconds: float


def compile_bank(folder):
    stimuli = folder / "stimuli.csv"
    tables = folder / "constraints.csv", folder / "items.csv", stimuli if stimuli.exists() else None
    return tdcompiler.compile(*tables, pool=folder / "pool.csv")


def stimuli_of(folder):
    with (folder / "items.csv").open(encoding="utf-8-sig", newline="") as file:
        stimuli = {item["ID"]: item.get("STID", "") for item in csv.DictReader(file)}
    return {item: stimulus for item, stimulus in stimuli.items() if stimulus not in ("", "NA")}


def adaptive_steps(model, stimulus_of):
    """The steps of one simulated examinee after another, without end. An item scores all its points or none."""
    random = np.random.default_rng(0)
    shadow = model.shadow()
    column = {item: place for place, item in enumerate(model.item_ids)}
    grid = np.linspace(-4, 4, 41)
    points = model.expected_score(1000).clip(1)
    chances = np.array([model.expected_score(theta) / points for theta in grid])
    while True:
        true_chances = model.expected_score(random.normal()) / points
        posterior = np.exp(-(grid**2) / 2)
        given = []
        while True:
            values = model.information(grid @ posterior / posterior.sum())
            started = time.process_time()
            form = shadow.solve(values, given)
            seconds = time.process_time() - started
            yield Step(values, list(given), sum(values[column[item]] for item in form), seconds)
            left = [item for item in form if item not in given]
            passage = stimulus_of.get(given[-1], "none") if given else "none"
            same_passage = [item for item in left if stimulus_of.get(item) == passage]
            item = max(same_passage or left, key=lambda item: values[column[item]])
            given.append(item)
            chance = chances[:, column[item]]
            posterior *= chance if random.random() < true_chances[column[item]] else 1 - chance
            if len(left) == 1:
                break


def solve_through_mip(model, steps):
    """The CPU seconds and the optimum of each step, in one python-mip model whose objective and bounds change."""
    problem = model.to_mip()
    variables = list(problem.handles.items.values())
    fixed = []
    for step in steps:
        started = time.process_time()
        for item in fixed:
            problem.handles.items[item].lb = 0
        fixed = step.given
        for item in fixed:
            problem.handles.items[item].lb = 1
        problem.objective = mip.maximize(mip.LinExpr(variables, step.values.tolist()))
        assert problem.optimize() == mip.OptimizationStatus.OPTIMAL
        yield time.process_time() - started, problem.objective_value


def testdesign_milliseconds(folder, examinees):
    """For each step of TestDesign's `Shadow`, or None where R or the package is missing."""
    if not shutil.which("Rscript"):
        return None
    done = subprocess.run(["Rscript", HERE / "shadow.R", folder, str(examinees)], capture_output=True, text=True)
    if done.returncode:
        print(f"    TestDesign did not run: {' '.join(done.stderr.split())[-200:]}")
        return None
    return float(done.stdout.split()[-1])


def resident_megabytes():
    """Linux only."""
    pages = Path("/proc/self/statm").read_text(encoding="ascii").split()[1]
    return int(pages) * 4096 / 1e6


def check(what, is_met):
    print(f"    {what}: {'met' if is_met else 'MISSED'}", flush=True)
    return is_met


def measure_speed(folder, examinees):
    model = compile_bank(folder)
    length = len(model.shadow().solve(model.information(0)))
    steps = list(itertools.islice(adaptive_steps(model, stimuli_of(folder)), examinees * length))
    seconds, optima = np.array(list(solve_through_mip(model, steps))).T
    ours = 1000 * np.mean([step.seconds for step in steps])
    theirs = 1000 * seconds.mean()
    slowest = 1000 * max(step.seconds for step in steps)
    gap = max(1 - step.total / optimum for step, optimum in zip(steps, optima, strict=True))
    print(f"{folder.name}, {len(steps)} steps: shadow {ours:.2f} ms (at most {slowest:.0f}), to_mip {theirs:.1f} ms")
    peer = testdesign_milliseconds(folder, examinees)
    if peer is not None:
        print(f"    TestDesign's Shadow, with all its work: {peer:.1f} ms")
    is_fast = check(f"{theirs / ours:.1f} times as fast, at least {LEAST_SPEEDUP}", theirs / ours >= LEAST_SPEEDUP)
    is_optimal = check(f"largest gap {gap:.4%}, at most {LARGEST_GAP:.2%}", gap <= LARGEST_GAP)
    return is_fast and is_optimal


def replay(shadow, model, steps):
    """The CPU seconds and the total of each of these steps, taken by another `Shadow`."""
    column = {item: place for place, item in enumerate(model.item_ids)}
    for step in steps:
        started = time.process_time()
        form = shadow.solve(step.values, step.given)
        seconds = time.process_time() - started
        yield seconds, sum(step.values[column[item]] for item in form)


def measure_gap(folder, examinees):
    model = compile_bank(folder)
    length = len(model.shadow().solve(model.information(0)))
    steps = list(itertools.islice(adaptive_steps(model, stimuli_of(folder)), examinees * length))
    seconds, totals = np.array(list(replay(model.shadow(gap=WIDE_GAP), model, steps))).T
    exact = 1000 * np.mean([step.seconds for step in steps])
    wide = 1000 * seconds.mean()
    gap = max(1 - total / step.total for step, total in zip(steps, totals, strict=True))
    print(f"{folder.name}, {len(steps)} steps: exact {exact:.2f} ms, with a gap of {WIDE_GAP:.0%} {wide:.2f} ms")
    speedup = exact / wide
    is_fast = check(f"{speedup:.1f} times as fast, at least {LEAST_SPEEDUP_BY_GAP}", speedup >= LEAST_SPEEDUP_BY_GAP)
    is_within = check(f"largest gap {gap:.2%}, at most {WIDE_GAP:.0%}", gap <= WIDE_GAP)
    return is_fast and is_within


def measure_memory(folder, steps):
    running = adaptive_steps(compile_bank(folder), stimuli_of(folder))
    sizes = []
    for _ in range(10):
        for _ in itertools.islice(running, steps // 10):
            pass
        sizes.append(resident_megabytes())
    print(f"{folder.name}, {steps:,} steps: {' '.join(f'{size:.0f}' for size in sizes)} MB")
    growth = sizes[-1] - sizes[0]
    return check(f"growth {growth:.1f} MB, at most {MOST_GROWTH}", growth <= MOST_GROWTH)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("banks", nargs="*", type=Path, default=[EXAMPLES / "reading"])
    parser.add_argument("--examinees", type=int, default=20, help="for the times; 0 leaves them out")
    parser.add_argument("--steps", type=int, default=100_000, help="for the memory; 0 leaves it out")
    options = parser.parse_args()
    results = []
    for folder in options.banks:
        if options.examinees:
            results.append(measure_speed(folder, options.examinees))
        if options.steps and sys.platform == "linux":
            results.append(measure_memory(folder, options.steps))
    if options.examinees:
        results.append(measure_gap(EXAMPLES / "math", options.examinees))
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
