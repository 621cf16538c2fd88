"""Times whole processes side by side."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

# An installed package has its bytecode cached, so the benchmark lets Python cache ours.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
# A child's peak memory starts from its parent's, so a small process of its own starts and times each command.
_LAUNCHER = """
import os, subprocess, sys, time
started = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
seconds, peak = time.perf_counter() - started, "nan"
if os.name == "posix":
    import resource
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(status, seconds, peak)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def once(command, status=0):
    """A `status` of None accepts any."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        launcher = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
        done = subprocess.run(launcher, stdout=subprocess.PIPE, stderr=log, env=ENVIRONMENT, text=True, check=True)
        log.seek(0)
        output = log.read()
    code, seconds, peak = done.stdout.split()
    if status is not None and int(code) != status:
        sys.exit(f"{' '.join(map(str, command))} exited with {code}:\n{output[-2000:]}")
    return Cost(float(seconds), float(peak), output)


def side_by_side(commands, runs):
    """The median cost of each command. They take turns, so that a busy moment slows all alike."""
    rounds = [[once(command) for command in commands] for _ in range(runs)]
    return [
        Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs), costs[0].output)
        for costs in zip(*rounds, strict=True)
    ]


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result
