"""How often automatic layer assignment is right, on seeded random lines whose layers are known.

The lines have 2 to 4 layers, 24 to 72 geophones and 2 to 18 shots; level, hilly or steep ground; interfaces that
undulate, dip or are faulted, or a velocity that changes along the line; and noise of up to 3 % of the median time.
"""

from collections import defaultdict

import numpy as np

import fsip
from fsip.methods.forward.synthetic import lay_out
from fsip.methods.picks.assignment import assign_layers

SEEDS = range(5_000, 5_300)
# By the number of layers: the greatest velocity ratio, and the range of each crossover as a share of the spread.
LAYERINGS = {
    2: (4.5, [(0.08, 0.35)]),
    3: (3.0, [(0.06, 0.15), (0.28, 0.5)]),
    4: (2.2, [(0.05, 0.08), (0.16, 0.25), (0.42, 0.55)]),
}
# In spread lengths from the first geophone.
SHOTS = [
    [-0.02, 1.02],
    [-0.02, 0.5, 1.02],
    [-0.33, -0.02, 0.5, 1.02, 1.33],
    [-0.25, -0.02, 0.25, 0.5, 0.75, 1.02, 1.25],
    np.linspace(0, 1, 12),
]


def random_model(random: np.random.Generator, layers: int, spread: float, length: float) -> fsip.Model:
    most_ratio, crossovers = LAYERINGS[layers]
    velocity = random.uniform(300, 900) * np.cumprod([1, *random.uniform(1.5, most_ratio, layers - 1)])
    intercepts = np.cumsum(-1000 * np.diff(1 / velocity) * spread * random.uniform(*np.transpose(crossovers)))
    thicknesses = fsip.formulas.thicknesses_from_intercepts(intercepts, velocity)
    x = np.linspace(-length / 2, 1.5 * length, 61)

    def wave() -> np.ndarray:
        periods, phases = spread * random.uniform(0.3, 1.5, (2, 1)), random.uniform(0, 7, (2, 1))
        return np.sin(2 * np.pi * x / periods + phases).mean(axis=0)

    hills = random.integers(3)
    base = 0.02 * hills * spread * wave() + (hills == 2) * random.uniform(-0.3, 0.3) * x
    tops = [base + (hills > 0) * 0.4 * thicknesses[0] * wave()]
    kind = random.choice(["undulating", "dipping", "faulted", "lateral"])
    for number, mean in enumerate(thicknesses, start=2):
        thickness = mean * (1 + (0.35 if kind == "undulating" else 0.15) * wave())
        if kind == "dipping":
            thickness *= np.clip(1 + random.uniform(-1.2, 1.2) * (x / length - 0.5), 0.15, 3)
        if kind == "faulted" and number == layers:
            thickness *= np.where(x > length * random.uniform(0.3, 0.7), 1.3, 0.7)
        base = np.minimum(base - thickness, tops[-1] - 0.1 * mean)
        tops.append(base)
    velocities = velocity.tolist()
    if kind == "lateral":
        which, change = random.choice([0, layers - 1]), random.uniform(1.1, 1.2)
        velocities[which] = [[0.4 * length, velocity[which] / change], [0.6 * length, velocity[which] * change]]
    return fsip.Model(fsip.Layer(np.column_stack([x, top]), v) for top, v in zip(tops, velocities, strict=True))


def random_line(seed: int) -> tuple[fsip.Survey, np.ndarray]:
    """Noisy picks without layers, and each one's true layer."""
    random = np.random.default_rng(seed)
    layers, layout = int(random.choice(list(LAYERINGS))), random.integers(len(SHOTS) + 1)
    rolling = layout == len(SHOTS)
    x = 2.0 * np.arange(72 if rolling else 48 if layers == 4 else random.choice([24, 48]))
    spread, shots = (60.0, x[::4] + 1) if rolling else (x[-1], x[-1] * np.array(SHOTS[layout]))
    model = random_model(random, layers, spread, x[-1])
    survey = lay_out(model, shots, x, max_offset=spread if rolling else None)
    exact = fsip.first_arrivals(model, survey).picks
    noise = random.choice([0, 0.005, 0.01, 0.02, 0.03]) * np.median(exact.computed_ms)
    time = exact.computed_ms + random.normal(0, noise, len(survey))
    return survey.replace(time_ms=time).select(time > 0), exact.layer[time > 0]


def main() -> None:
    outcomes = defaultdict(list)
    for survey, truth in map(random_line, SEEDS):
        layers = int(truth.max())
        surplus = assign_layers(survey).layer.max() - layers
        outcomes[layers].append((surplus, np.mean(assign_layers(survey, layers=layers).layer == truth)))
    print("layers  lines  count right  too few  too many  picks right, given the count")
    for layers, rows in sorted(outcomes.items()):
        surplus, share = np.transpose(rows)
        counts = (np.sum(surplus == 0), np.sum(surplus < 0), np.sum(surplus > 0))
        print("{:6} {:6} {:12} {:8} {:9} {:12.1%}".format(layers, len(rows), *counts, share.mean()))


if __name__ == "__main__":
    main()
