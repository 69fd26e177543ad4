"""CRP costs time and memory in proportion to the line: 10,000 stations of 48 channels against 1,000.

Time is that of fsip.crp alone, and of the whole command; memory is the whole process's peak, and what
fsip.crp itself allocates through numpy.
"""

import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

import fsip
from measure import call_times, process_costs, python, report

CHANNELS = 48
SIZES = (1_000, 10_000)
MOST_RATIO = 12
FORMS = {
    "automatic windows": {},
    "given windows": {"windows": [(5, 2, 3), (12, 6, 2), (33, 15, 5)]},
    "legacy": {"legacy": True},
}


def line(stations: int) -> fsip.Survey:
    """Three undulating refractors by delay times, with 0.2 ms of noise."""
    shot, offset = np.divmod(np.arange(stations * CHANNELS), CHANNELS)
    shot_x, x = 10.0 * shot, 10.0 * (shot + offset + 1)
    delays = 2 + 0.04 * (np.sin(shot_x / 90) + np.sin(x / 90))
    branches = [(x - shot_x) / v + delay * delays for v, delay in ((0.7, 0), (1.7, 3.4), (3.2, 9.4), (7.5, 20.6))]
    return fsip.Survey(shot_x, x, np.min(branches, axis=0) + np.random.default_rng(0).normal(0, 0.2, len(x)))


def allocated(survey: fsip.Survey) -> int:
    tracemalloc.start()
    fsip.crp(survey, v1=700)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    surveys = [line(size) for size in SIZES]
    ratios = {}
    for name, options in FORMS.items():
        short, long = call_times([partial(fsip.crp, survey, v1=700, **options) for survey in surveys], repeats=9)
        print(f"      {name}: {short:.3f} s and {long:.3f} s")
        ratios[f"fsip.crp, {name}, time"] = long / short
    ratios["fsip.crp, memory"] = allocated(surveys[1]) / allocated(surveys[0])
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{size}.csv") for size in SIZES]
        for path, survey in zip(paths, surveys, strict=True):
            rows = np.column_stack([survey.shot_x, survey.x, survey.time_ms])
            np.savetxt(path, rows, "%.2f", ",", header="shot_x,x,time_ms", comments="")
        small, large = process_costs([python("-m", "fsip", "crp", path, "--v1", 700) for path in paths], repeats=2)
    print("      command:", " and ".join(f"{each.seconds:.2f} s, {each.mebibytes:.0f} MiB" for each in (small, large)))
    ratios |= {"command, time": large.seconds / small.seconds, "command, memory": large.mebibytes / small.mebibytes}
    held = [report(f"{name}, 10,000 stations over 1,000", ratio, at_most=MOST_RATIO) for name, ratio in ratios.items()]
    return int(not all(held))


if __name__ == "__main__":
    sys.exit(main())
