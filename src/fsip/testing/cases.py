"""The lines that each method is cross-checked on, simplest first."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.model import Model
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.formats import read
from fsip.formats.results.model_file import read_model
from fsip.methods.crp import crp
from fsip.methods.crp.legacy import BOWERS_V1
from fsip.methods.crp.window import BOWERS_WINDOWS
from fsip.methods.direct_wave import direct_velocity
from fsip.methods.forward import first_arrivals
from fsip.methods.fsip1 import interpret
from fsip.methods.pair.dip import dip
from fsip.methods.pair.hagiwara import hagiwara
from fsip.methods.picks.assignment import assign_layers
from fsip.shipped import shipped_file, shipped_files
from fsip.testing.lines import KINDS, WINDOWS, random_line

SHIPPED = "shipped"


class CheckLine(NamedTuple):
    name: str
    survey: Survey
    settings: dict[str, Any]  # fsip always gets these
    v1: float | None  # and this only if the other code takes it


@dataclass(frozen=True)
class CheckedMethod:
    run: Callable[..., Result]
    shipped: Callable[[int], Iterator[CheckLine]]  # the shipped inputs with this many layers
    shots: int | None  # on a random spread; none for a roll-along line
    most_layers: int
    settings: Callable[[Model], dict[str, Any]] = lambda model: {}
    abridged: Callable[[Result], Result] | None = None  # without the values that other code may leave out


def cases(method: CheckedMethod, layers: int, kinds: Collection[str], lines: int, seed: int) -> Iterator[CheckLine]:
    for count in range(2, layers + 1):
        for kind in (kind for kind in KINDS if kind in kinds and count <= len(WINDOWS) + 1):
            for number in range(1, lines + 1):
                model, survey = random_line(kind, count, (seed, number), method.shots)
                settings = method.settings(model)
                v1 = None if "model" in settings else float(model.velocity_at(0.0)[0])
                yield CheckLine(f"{kind}-{count}-layers-{number}", survey, settings, v1)
        if SHIPPED in kinds:
            yield from method.shipped(count)


def _bowers(layers: int) -> Iterator[CheckLine]:
    for name in ["figure-3-2"] * (layers == 2) + ["synthetic-line"]:
        survey = read(shipped_file("bower", f"{name}.csv"))
        offset = np.abs(survey.x - survey.shot_x)
        survey = assign_layers(survey.replace(layer=np.where(offset == offset[offset > 0].min(), 1, survey.layer)))
        windows = [tuple(window[:3]) for window in BOWERS_WINDOWS[: layers - 1]]
        yield CheckLine(f"{name}-{layers}-layers", survey, {"windows": windows}, BOWERS_V1)


def _decks(layers: int, wanted: Collection[str] = ()) -> Iterator[tuple[str, Survey, Model]]:
    for path in shipped_files("thienprasert", ".dat"):
        model = read_model(path.with_name(f"{path.stem.removesuffix('-velocities')}.model.json"))
        if len(model.layers) == layers and (not wanted or path.stem in wanted):
            yield path.stem, read(path), model


def _for_fsip1(layers: int, wanted: Collection[str] = ()) -> Iterator[CheckLine]:
    for name, survey, model in _decks(layers, wanted):
        yield CheckLine(name, survey, {}, float(model.velocity_at(survey.x[0])[0]))


def _for_forward(layers: int) -> Iterator[CheckLine]:
    for name, survey, model in _decks(layers):
        if not name.endswith("-velocities"):
            yield CheckLine(name, survey, {"model": model}, None)


def _reversed_pairs(layers: int) -> Iterator[CheckLine]:
    yield from _for_fsip1(layers, ("model1", "model2", "model3", "model4"))
    survey = assign_layers(read(shipped_file("okocha-ofomola", "dipping-bed.csv")), layers=layers)
    yield CheckLine("dipping-bed", survey, {}, direct_velocity(survey, survey.layer == 1))


def _within_the_overlap(result: Result) -> Result:
    """The textbook's plus-minus method gives no depth beyond it."""
    stations = result.stations
    assert stations is not None
    beyond = stations.extras["beyond_overlap"]

    def blanked(values: Floats) -> Floats:
        return np.where(beyond, np.nan, values) if values.shape == beyond.shape else values

    def deepest_blanked(columns: Floats) -> Floats:
        return np.column_stack([columns[:, :-1], blanked(columns[:, -1])])

    stages = {name: values if name == "velocity_1" else blanked(values) for name, values in result.stages.items()}
    depth, velocity = deepest_blanked(stations.depth), deepest_blanked(stations.velocity)
    extras = {**stations.extras, "perpendicular_depth": stages["perpendicular_depth"]}
    stations = replace(
        stations, depth=depth, velocity=velocity, filled=stations.filled & ~beyond[:, None], extras=extras
    )
    return replace(result, stations=stations, stages=stages)


def _windows(model: Model) -> dict[str, Any]:
    return {"windows": list(WINDOWS[: len(model.layers) - 1])}


def _forward(survey: Survey, model: Model) -> Result:
    return first_arrivals(model, survey, paths=False)


# By the name that a result gives as its method.
METHODS = {
    "fsip1": CheckedMethod(interpret, _for_fsip1, 5, 5),
    "fsip1-legacy": CheckedMethod(partial(interpret, legacy=True), _for_fsip1, 5, 5),
    "crp": CheckedMethod(crp, _bowers, None, 4, _windows),
    "crp-legacy": CheckedMethod(partial(crp, legacy=True), _bowers, None, 4, _windows),
    "hagiwara": CheckedMethod(hagiwara, _reversed_pairs, 2, 2, abridged=_within_the_overlap),
    "dip": CheckedMethod(dip, _reversed_pairs, 2, 2),
    "forward": CheckedMethod(_forward, _for_forward, 3, 5, lambda model: {"model": model}),
}
