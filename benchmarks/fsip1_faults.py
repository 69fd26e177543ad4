"""Where FSIP1's depth error comes from, on 300 random horsts under the layout of horst.dat.

python benchmarks/fsip1_faults.py
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from tabulate import tabulate

import fsip
from fsip.shipped import shipped_file

LINES = 300
DECK = fsip.read(shipped_file("thienprasert", "horst.dat"))
GROUND = fsip.read_model(shipped_file("thienprasert", "horst.model.json")).layers[0]
THROW_CLASSES = (0, 0.4, 0.55, 0.7, np.inf)  # of the mean depth
BAR = 10  # per cent


def horst(seed: int) -> tuple[fsip.Model, float, np.ndarray]:
    """The model, its throw, and the x of its two faults."""
    random = np.random.default_rng(seed)
    depth, v1 = random.uniform(80, 140), random.uniform(2000, 3000)
    throw, v2 = depth * random.uniform(0.25, 0.6), v1 * random.uniform(2, 3.5)
    faults = np.cumsum(random.uniform(600, 1100, 2))
    x = np.array([-300, *np.repeat(faults, 2), 2900])
    top = GROUND.elevation_at(0.0) - depth - 0.0125 * x + throw * np.array([0, 0, 1, 1, 0, 0])
    return fsip.Model([fsip.Layer(GROUND.top, v1), fsip.Layer(np.column_stack([x, top]), v2)]), throw, faults


def heard_depth(model: fsip.Model, x: np.ndarray) -> np.ndarray:
    """The depth that a flawless delay time would give: from the earliest ray each way, at the true velocities."""
    v1, v2 = model.velocity_at(0.0)
    start = np.union1d(np.arange(-300.0, 2900), model.layers[1].top[:, 0])
    run, rise = start - x[:, None], GROUND.elevation_at(x)[:, None] - model.layers[1].elevation_at(start)
    delays = [np.min(np.hypot(run, rise) / v1 - way * run / v2, axis=1) for way in (1, -1)]
    return np.mean(delays, axis=0) / np.sqrt(1 / v1**2 - 1 / v2**2)


def measure(seed: int) -> dict[str, float]:
    """RMS errors, in per cent of the mean depth."""
    model, throw, faults = horst(seed)
    picks = fsip.first_arrivals(model, DECK, paths=False).picks
    survey = DECK.replace(time_ms=picks.computed_ms.round(1), layer=picks.layer)
    x = survey.station_x
    true = model.depth_at(x)[:, 0]
    refined, legacy = (fsip.interpret(survey, legacy=legacy) for legacy in (False, True))
    beside = np.abs(x[:, None] - faults).min(axis=1).argsort()[:4]

    def error(depth: np.ndarray, leaving_out: np.ndarray = beside[:0]) -> float:
        return 100 * np.sqrt(np.mean(np.delete(depth - true, leaving_out) ** 2)) / true.mean()

    return {
        "throw": throw / true.mean(),
        "refined": error(refined.stations.depth[:, 0]),
        "away from the faults": error(refined.stations.depth[:, 0], beside),
        "before ray tracing": error(refined.stages["layer_1_delay_time_depth"][:, 0]),
        "flawless delay times": error(heard_depth(model, x)),
        "legacy": error(legacy.stations.depth[:, 0]),
    }


def rows(columns: dict[str, np.ndarray], throw: np.ndarray) -> Iterator[list[object]]:
    for low, high in [*pairwise(THROW_CLASSES), (0, np.inf)]:
        chosen = (throw >= low) & (throw < high)
        medians = (np.median(values[chosen]) for values in columns.values())
        yield [f"{low} to {high}", chosen.sum(), np.sum(columns["refined"][chosen] > BAR), *medians]


def main() -> None:
    lines = [measure(seed) for seed in range(LINES)]
    columns = {name: np.array([line[name] for line in lines]) for name in lines[0]}
    throw = columns.pop("throw")
    print("Median RMS error in depth, in per cent of the mean depth")
    print(tabulate(rows(columns, throw), ["throw / depth", "lines", f"over {BAR}", *columns], floatfmt=".1f"))
    correlation = np.corrcoef(columns["refined"], columns["flawless delay times"])[0, 1]
    print(f"Correlation of the refined error with that of flawless delay times: {correlation:.2f}")


if __name__ == "__main__":
    main()
