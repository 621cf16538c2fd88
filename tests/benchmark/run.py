"""The benchmark: python tests/benchmark/run.py [SECTION ...]. It exits with 1 if a target is missed."""

import argparse
import csv
import functools
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from banks import write_bank
from timing import once, side_by_side, timed

HERE = Path(__file__).parent
TDCOMPILER = shutil.which("tdcompiler", path=Path(sys.executable).parent) or "tdcompiler"
INFORMATION = ["--max-info", "-1,0,1"]
PUBLIC_TARGETS = {"bayes": "-2:1.7,-1:3.5,0:5,1:6,2:4.3", "reading": "-2:2.5,-1:5.5,0:7.5,1:8,2:7"}


class Benchmark:
    def __init__(self, scratch, runs, conformance):
        self.scratch, self.runs, self.conformance = scratch, runs, conformance
        self.missed = 0

    def bank(self, size, rows, sets=False):
        folder = self.scratch / f"{size}-{rows}-{sets}"
        return folder if folder.exists() else write_bank(folder, size, rows, sets)

    def check(self, what, value, most=None, least=None):
        met = value <= most if least is None else value >= least
        self.missed += not met
        target = f"at most {most:g}" if least is None else f"at least {least:g}"
        print(f"    {what}: {value:.2f} ({target}: {'met' if met else 'MISSED'})", flush=True)

    def compile(self):
        for size, rows, sets, most in [(10**4, 1000, False, 3.5), (10**4, 1000, True, 3.5), (10**5, 10**4, False, 5)]:
            folder = self.bank(size, rows, sets)
            once(_compile(folder))
            tables = [path for path in folder.glob("*.csv") if path.stem != "pool"]
            floor = [sys.executable, HERE / "floor.py", folder / "model.lp", *tables]
            least, lp, mps, lint = side_by_side(
                [floor, _compile(folder), _compile(folder, "mps"), _ours("lint", folder)], self.runs
            )
            print(f"  {_title(size, rows, sets)}: floor {least}; .lp {lp}; .mps {mps}; lint {lint}")
            self.check(".lp over the floor", lp.seconds / least.seconds, most)
            self.check(".mps over .lp", mps.seconds / lp.seconds, 2)
            self.check("MB for .lp", lp.megabytes, 500)

    def million(self):
        folders = [self.bank(size, 10**4) for size in (10**5, 10**6)]
        small, large = side_by_side(list(map(_compile, folders)), min(self.runs, 3))
        sizes = [
            sum((f / name).stat().st_size for name in ("constraints.csv", "items.csv", "model.lp")) for f in folders
        ]
        print(f"  {_title(10**6, 10**4)}: .lp {large}; {sizes[1] / 1e6:.0f} MB read and written")
        self.check("GiB", large.megabytes * 1e6 / 2**30, 4)
        self.check(
            "time per byte, over that at 100,000 items", large.seconds / sizes[1] / (small.seconds / sizes[0]), 1
        )

    def testdesign(self):
        for size, rows, least in [(1000, 36, 2), (5000, 500, 30)]:
            folder = self.bank(size, rows)
            commands = [_compile(folder), _ours("assemble", folder, *INFORMATION)]
            once(commands[1])
            if not _has_testdesign():
                lp, form = side_by_side(commands, self.runs)
                print(f"  {_title(size, rows)}: .lp {lp}; assemble {form}; R with TestDesign is not installed")
                continue
            peer = ["Rscript", HERE / "peer.R", folder]
            lp, form, load, static = side_by_side([*commands, peer, [*peer, "assemble"]], min(self.runs, 3))
            print(
                f"  {_title(size, rows)}: .lp {lp}; TestDesign's load {load}; assemble {form}; load and Static {static}"
            )
            self.check("compile, times as fast", load.seconds / lp.seconds, least=least)
            self.check("assemble, times as fast", static.seconds / form.seconds, least=1)

    def embedding(self):
        import mip  # noqa: F401 (loading it is no part of to_mip)

        import tdcompiler

        for size, rows in [(10**4, 1000), (10**5, 10**4)]:
            folder = self.bank(size, rows)
            model = tdcompiler.compile(folder / "constraints.csv", folder / "items.csv")
            arrays, to_mip = (statistics.median(timed(w)[0] for _ in range(3)) for w in (model.to_arrays, model.to_mip))
            nonzeros = len(model.to_arrays().data)
            print(f"  {_title(size, rows)}, {nonzeros:,} nonzeros: to_arrays {arrays:.2f} s; to_mip {to_mip:.2f} s")

    def cliques(self):
        """The same enemies twice: as Enemy rows, which are merged, and as Number rows with a UB of 1, which are not."""
        for size, rows in [(200, 1000), (1000, 3000), (10**4, 1000)]:
            folder = self.bank(size, rows)
            with (folder / "constraints.csv").open(newline="", encoding="utf-8") as file:
                pairs = [[r[0], "Number", *r[2:4], 0, 1] if r[1] == "Enemy" else r for r in csv.reader(file)]
            files = [folder / "constraints.csv", _save(folder / "pairs.csv", pairs)]
            counts = [once([TDCOMPILER, "compile", f, "-o", folder / "model.lp"]).output.split()[-2] for f in files]
            merged, plain = side_by_side([[TDCOMPILER, "assemble", f, *INFORMATION] for f in files], min(self.runs, 3))
            print(
                f"  {_title(size, rows)}: merged, {counts[0]} rows and {merged.seconds:.2f} s to assemble; "
                f"as pairs, {counts[1]} rows and {plain.seconds:.2f} s"
            )

    def editor(self):
        from editor import edit_seconds

        folder = self.bank(10**4, 1000)
        once(_ours("lint", folder))
        [cold], edit = side_by_side([_ours("lint", folder)], self.runs), statistics.median(edit_seconds(folder, 21))
        print(f"  {_title(10**4, 1000)}: cold lint {cold}; from an edit to its diagnostics {edit:.3f} s")
        self.check("edit over cold lint", edit / cold.seconds, 0.25)

    def public(self):
        """Conflicts and parallel forms on the public banks, which are not part of this project."""
        if self.conformance is None:
            print("  skipped: name the folder of conformance cases with --conformance")
            return
        seconds = []
        for line in (self.conformance / "conflicts.jsonl").read_text(encoding="utf-8").splitlines():
            case = json.loads(line)
            header = ["CONSTRAINT_ID", "TYPE", "WHAT", "CONDITION", "LB", "UB", "ONOFF"]
            blueprint = _save(self.scratch / "conflict.csv", [header, *case["rows"]])
            tables = [
                part
                for key in ("items", "stimuli")
                if case.get(key)
                for part in (f"--{key}", self.conformance / case[key])
            ]
            seconds.append(once([TDCOMPILER, "lint", blueprint, "--solve", *tables], status=1).seconds)
        self.check(f"seconds for the slowest of {len(seconds)} conflicts", max(seconds), 5)
        for name, forms in [("bayes", 4), ("math3", 3)]:
            options = [*INFORMATION, "--forms", forms, "--max-use", 1, "--format", "json"]
            [cost] = side_by_side([_ours("assemble", self.conformance / "banks" / name, *options)], min(self.runs, 3))
            self.check(f"seconds for {forms} forms from {name}", cost.seconds, 5)
            self.check("their gap, in percent", 100 * json.loads(cost.output[cost.output.index("{") :])["gap"], 2)

    def target(self):
        """One form to a target, on the public banks."""
        if self.conformance is None or not _has_testdesign():
            print("  skipped: it needs R with TestDesign, and the folder of conformance cases in --conformance")
            return
        for name, target in PUBLIC_TARGETS.items():
            folder = self.conformance / "banks" / name
            ours = _ours("assemble", folder, f"--target-info={target}")
            # TestDesign refuses GLPK for a bank with stimuli.
            solvers = ["RSYMPHONY"] if (folder / "stimuli.csv").exists() else ["RSYMPHONY", "RGLPK"]
            peers = [["Rscript", HERE / "peer.R", folder, target, solver] for solver in solvers]
            form, *static = side_by_side([ours, *peers], min(self.runs, 3))
            theirs = "; ".join(f"with {solver} {cost}" for solver, cost in zip(solvers, static, strict=True))
            print(f"  {name}: assemble {form}; load and Static {theirs}")
            self.check("times as fast as the faster", min(cost.seconds for cost in static) / form.seconds, least=1)


SECTIONS = ["compile", "million", "testdesign", "embedding", "cliques", "editor", "public", "target"]


def _ours(command, folder, *options):
    return [TDCOMPILER, command, folder / "constraints.csv", *options]


def _compile(folder, suffix="lp"):
    return _ours("compile", folder, "-o", folder / f"model.{suffix}")


def _title(size, rows, sets=False):
    return f"{size:,} items, {rows:,} rows{', with sets' * sets}"


def _save(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


@functools.cache
def _has_testdesign():
    command = ["Rscript", "-e", "library(TestDesign)"]
    return bool(shutil.which("Rscript")) and subprocess.run(command, capture_output=True).returncode == 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--runs", type=int, default=7, help="of each command; slow ones run at most 3 times")
    parser.add_argument(
        "--conformance", type=Path, metavar="DIR", help="the conformance cases, for the last two sections"
    )
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(Path(scratch), options.runs, options.conformance)
        for section in options.sections or SECTIONS:
            print(f"{section}:", flush=True)
            getattr(benchmark, section)()
    return int(benchmark.missed > 0)


if __name__ == "__main__":
    sys.exit(main())
