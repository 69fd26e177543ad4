"""What the benchmarks share: timing in turns, peak memory, and reporting a ratio against its target."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
FIELD = Path(os.environ.get("FSIP_FIELD_DATA", ROOT.parent / "shared" / "field"))
FIELD_LINES = (
    "koenigsee.sgt",
    "refrapy-1.sgt",
    "refrapy-1.vs",
    "refrapy-2.sgt",
    "dry-creek-1.txt",
    "dry-creek-2.txt",
    "long-line.sgt",
    "three-columns.txt",
    "pyrefra/picks.dat",
)

# Linux carries a parent's peak memory over into its child, so a small process starts the one that is measured.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(time.perf_counter() - start, mebibytes, usage.ru_utime + usage.ru_stime)
sys.exit(bool(status))
"""


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    processor_seconds: float  # which a busy machine changes far less


def python(*arguments: object) -> list[str]:
    return [sys.executable, *map(str, arguments)]


def process_costs(commands: Sequence[Sequence[str]], repeats: int = 5) -> list[Cost]:
    """The median wall time and peak memory of each whole process. They take turns, so a busy spell hits all.

    The least time would favour the shorter process, which is likelier to fall wholly in a quiet spell.
    """
    rounds = [[_process_cost(command) for command in commands] for _ in range(repeats)]
    return [Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def call_times(calls: Sequence[Callable[[], object]], repeats: int = 5) -> list[float]:
    """The median wall time of each call, in seconds, taken in turns."""
    seconds: list[list[float]] = [[] for _ in calls]
    for _ in range(repeats):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            seconds[index].append(time.perf_counter() - start)
    return list(map(median, seconds))


def report(what: str, value: float, *, at_most: float | None = None, at_least: float | None = None) -> bool:
    """Print one figure beside its target, and say whether it meets it."""
    holds = (at_most is None or value <= at_most) and (at_least is None or value >= at_least)
    target = f"at most {at_most:g}" if at_most is not None else f"at least {at_least:g}"
    print(f"{'ok   ' if holds else 'SHORT'} {what}: {value:.3g} ({target})")
    return holds


def _process_cost(command: Sequence[str]) -> Cost:
    done = subprocess.run(python("-S", "-c", _LAUNCHER, *command), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    return Cost(*map(float, done.stdout.split()))
