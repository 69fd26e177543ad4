"""Seeded random lines, from flat to rough, with their exact first arrivals."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.model import Layer, Model
from fsip.core.survey import Survey
from fsip.formulas import thicknesses_from_intercepts
from fsip.methods.forward import first_arrivals
from fsip.methods.forward.synthetic import lay_out

# Each kind has all that the ones before it have.
KINDS = ("flat", "dipping", "undulating", "hilly", "noisy", "rough")
# The layers are as thick as puts the crossovers at these offsets, in stations, and the windows lie between them.
_CROSSOVERS = np.array([2.5, 8.5, 20.5])
WINDOWS = ((9, 4, 3), (21, 10, 3), (46, 22, 4))
_PAIRS = 16  # of the deepest window
_NOISE = 0.02  # of the time that the deepest refractor takes over one spacing
_LOST = 0.01  # of the picks


def random_line(kind: str, layers: int, seed: tuple[int, ...], shots: int | None) -> tuple[Model, Survey]:
    """A spread with this many shots from end to end, or with none a roll-along line. Picks have their layers."""
    level = KINDS.index(kind)
    random = np.random.default_rng([*seed, level, layers])
    spacing = float(random.choice([2, 2.5, 5, 10]))
    channels = WINDOWS[layers - 2][0] - 1
    stations = channels + _PAIRS if shots is None else 12 * layers + 12 * (layers > 2)
    x = spacing * (np.arange(stations) + random.integers(-5, 20))
    model = _model(random, level, layers, x)
    if shots is None:
        survey = lay_out(model, x, x, max_offset=channels * spacing)
        survey = survey.select(survey.x > survey.shot_x)
    else:
        survey = lay_out(model, x[np.linspace(0, stations - 1, shots).round().astype(int)], x)
    picks = first_arrivals(model, survey, paths=False).picks
    assert picks is not None
    noise = _NOISE * 1000 * spacing / model.velocity_at(0.0)[-1] * (level >= KINDS.index("noisy"))
    survey = survey.replace(time_ms=picks.computed_ms + noise * random.standard_normal(len(survey)), layer=picks.layer)
    if kind == "rough":
        # The end stations keep their picks, so that every station is still there, and the reciprocal time too.
        inner = np.flatnonzero((survey.shot_x > x[0] if shots is None else survey.x > x[0]) & (survey.x < x[-1]))
        lost = random.choice(inner, max(1, round(_LOST * len(survey))), replace=False)
        survey = survey.select(np.setdiff1d(np.arange(len(survey)), lost))
    return model, survey


def _model(random: np.random.Generator, level: int, layers: int, x: Floats) -> Model:
    spacing = x[1] - x[0]
    velocities = np.round(random.uniform(400, 700) * np.cumprod([1, *random.uniform(1.8, 2.2, layers - 1)]))
    along = np.linspace(-1, 1, len(x))

    def has(kind: str) -> bool:
        return level >= KINDS.index(kind)

    def wave() -> Floats:
        return np.sin(2 * np.pi * (x / (spacing * random.uniform(14, 24)) + random.uniform()))

    thicknesses = _thicknesses(velocities, spacing * _CROSSOVERS[: layers - 1])
    tops = [np.round(100 + 0.3 * thicknesses[0] * wave(), 2) * has("hilly")]
    for thickness in thicknesses:
        change = 0.15 * along * random.choice([-1, 1]) * has("dipping") + 0.1 * wave() * has("undulating")
        tops.append(tops[-1] - thickness * (1 + change + random.uniform(-0.08, 0.08, len(x)) * has("rough")))
    # The flat and the dipping kinds are planes, which two points give exactly.
    points = slice(None) if has("undulating") else [0, -1]
    return Model(Layer(np.column_stack([x, top])[points], speed) for top, speed in zip(tops, velocities, strict=True))


def _thicknesses(velocities: Floats, crossovers: Floats) -> Floats:
    """Of level layers, by the intercept-time formula."""
    return thicknesses_from_intercepts(np.cumsum(-np.diff(1000 / velocities) * crossovers), velocities)
