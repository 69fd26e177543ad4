"""Kunar's three ray programs: reflection, refraction and reflection, and head-wave refraction."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from fsip.core.arrays import require_positive
from fsip.core.errors import InputError
from fsip.core.model import Model
from fsip.core.result import Picks, Result
from fsip.core.survey import require_unit
from fsip.methods.rays.scene import RayScene, set_scene
from fsip.methods.rays.search import searched
from fsip.methods.rays.tracing import PROGRAMS, HeadWaveRules, ProgramRun, Ray, equal_steps, trace

# Kunar's steps of 0.05 and 0.005, with detectors from 0 to 6.
_STEPS_ACROSS_DETECTORS = {"reflection": 120, "refraction": 120, "headwave": 1200}
_VERTEX_KEYS = ("x", "z", "time_ms", "boundary", "layer", "event")


def rays(
    model: Model,
    *,
    program: str | Iterable[str] = PROGRAMS,
    shot_x: float | None = None,
    shot_depth: float = 0.0,
    detectors: ArrayLike | None = None,
    step: float | None = None,
    head_step: float | None = None,
    grazing: float = 85.0,
    criterion: float = 5.0,
    search: bool = False,
    unit: str = "m",
) -> Result:
    """Trace rays from one shot through uniform layers by geometrical optics, as Kunar's programs do.

    Rays are aimed at equal steps in x along the first boundary, and obey sin(i) / V = constant at each
    boundary they meet. There are no diffractions and no amplitudes. Lengths are in `unit`, velocities in
    that unit per second, times in milliseconds and angles in degrees.

    Parameters
    ----------
    model : Model
        Two layers or more, each of one velocity. The rays are straight, so a layer with a `velocity_gradient`,
        or whose velocity changes along the line, is refused; `first_arrivals` takes those.
    program : str or list of str
        "reflection" (from the first boundary), "refraction" (through the upper boundaries, with reflection
        from each deeper one), "headwave", or several of them to overlay. By default, all three.
    shot_x, shot_depth : float, optional
        The shot, which must be in layer 1. By default it is on the ground at the first detector.
    detectors : (float, float), optional
        The first and last x at which rays are kept. By default, the width of the model.
    step : float, optional
        Between aims. By default 1/120 of the detectors' range, and 1/1200 for head waves.
    head_step : float, optional
        Between the points of a boundary that send up head-wave rays. By default 1/120 of the range.
    grazing : float
        A ray this far from a boundary's normal, in the faster layer, starts a head wave at that point Q.
    criterion : float
        A point Q' sends up a ray while the chord QQ' is within this angle of the tangent at Q.
    search : bool
        Find by bisection the rays that equal steps miss: the exactly critical ones for head waves, and
        enough others to cover the detectors. This is not Kunar's.
    unit : {"m", "ft"}
        It only labels the lengths.

    Returns
    -------
    Result
        Its `picks` are the arrivals, with their times in `computed_ms` and the deepest layer entered in
        `layer`. `details["rays"]` has each arrival's vertices.

    Examples
    --------
    Reflections from a level boundary 20 m down lie on the hyperbola t = sqrt(x**2 + 40**2) / V:

    >>> ground = fsip.Model.level([20], [1000, 3000])
    >>> arrivals = fsip.rays(ground, program="reflection", detectors=(0, 60), step=15).picks
    >>> (arrivals.x.round() + 0).tolist(), arrivals.computed_ms.round(1).tolist()
    ([0.0, 30.0, 60.0], [40.0, 50.0, 72.1])
    """
    programs = _programs(program)
    require_unit(unit)
    scene = set_scene(model, shot_x, shot_depth, detectors)
    steps = {name: _step(step, "step", scene, name) for name in programs}
    rules = HeadWaveRules(
        _angle(grazing, "grazing"),
        _angle(criterion, "criterion"),
        _step(head_step, "head_step", scene, "reflection"),
    )
    runs = {
        name: searched(scene, name, step, rules)
        if search
        else trace(scene, name, equal_steps(scene, name, step, rules), rules)
        for name, step in steps.items()
    }
    warnings = [text for name in programs for text in _warnings(scene, name, runs[name], steps[name], rules, search)]
    arrivals = [ray for arrived, _ in runs.values() for ray in arrived]
    details = {
        "shot": scene.shot,
        "detectors": scene.detectors,
        "programs": {name: {"step": steps[name], "fates": fates} for name, (_, fates) in runs.items()},
        "search": bool(search),
        "head_waves": rules._asdict(),
        "outlines": [layer.top for layer in scene.outline.layers],
        "rays": [{name: getattr(ray, name) for name in _VERTEX_KEYS} for ray in arrivals],
    }
    return Result(
        "rays",
        unit,
        picks=_arrival_table(arrivals, scene),
        model=model,
        stages={f"gradients_{index}": top.gradients for index, top in scene.cubics.items()},
        details=details,
        warnings=tuple(warnings),
    )


def _programs(program: str | Iterable[str]) -> list[str]:
    names = list(program) if isinstance(program, Iterable) and not isinstance(program, str) else [program]
    if not names or not all(name in PROGRAMS for name in names):
        raise InputError(f"program: found {program!r:.60}, expected one or more of {', '.join(PROGRAMS)}")
    return [name for name in PROGRAMS if name in names]


def _step(given: float | None, name: str, scene: RayScene, program: str) -> float:
    if given is not None:
        return require_positive(given, name)
    return (scene.detectors[1] - scene.detectors[0]) / _STEPS_ACROSS_DETECTORS[program]


def _angle(value: float, name: str) -> float:
    if (degrees := require_positive(value, name)) >= 90:
        raise InputError(f"{name}: found {degrees:g}, expected an angle between 0 and 90 degrees")
    return degrees


def _arrival_table(arrivals: list[Ray], scene: RayScene) -> Picks:
    decimals = -int(np.ceil(np.log10(scene.slack)))  # hides the hair by which the end aims were moved
    return Picks(
        shot_x=np.full(len(arrivals), scene.shot[0]),
        x=np.array([ray.x[-1] for ray in arrivals]),
        time_ms=np.full(len(arrivals), np.nan),
        layer=np.array([ray.layer.max() for ray in arrivals], dtype=np.int64),
        computed_ms=np.array([ray.time_ms[-1] for ray in arrivals]),
        extras={
            "z": np.array([ray.z[-1] for ray in arrivals]),
            "program": np.array([ray.program for ray in arrivals], dtype=str),
            "boundary": np.array([ray.deepest_boundary for ray in arrivals], dtype=np.int64),
            "aim_x": np.round(scene.shot[0] + np.array([ray.aim for ray in arrivals]), decimals) + 0.0,
            "path": np.array([ray.path for ray in arrivals], dtype=str),
        },
    )


def _warnings(
    scene: RayScene, program: str, run: ProgramRun, step: float, rules: HeadWaveRules, search: bool
) -> Iterator[str]:
    if trapped := run.fates["trapped"]:
        yield f"the {program} program gave up on {trapped} rays that were still underground after 100 vertices"
    boundaries = len(scene.velocity) - 1
    shallowest = min(2, boundaries) if program == "refraction" else 1
    deepest = 1 if program == "reflection" else boundaries
    silent = set(range(shallowest, deepest + 1)) - {ray.deepest_boundary for ray in run.rays}
    stepped_over: set[int] = set()
    if silent and not search:
        with suppress(InputError):  # a search too large to run only leaves the cause unknown
            stepped_over = silent & {ray.deepest_boundary for ray in searched(scene, program, step, rules).rays}
    kind = "head wave" if program == "headwave" else f"ray of the {program} program"
    if stepped_over:
        names = f"boundar{'ies' if len(stepped_over) > 1 else 'y'} {', '.join(map(str, sorted(stepped_over)))}"
        yield f"no {kind} arrives from {names}: aims {step:g} apart step over the rays; `search=True` finds them"
    for boundary in sorted(silent - stepped_over):
        cause = "the detectors are too near, or the rays come up elsewhere"
        fastest = int(scene.velocity[:boundary].argmax())
        if program == "headwave" and scene.velocity[boundary] <= scene.velocity[fastest]:
            cause = f"layer {boundary + 1} is no faster than layer {fastest + 1}"
        yield f"no {kind} arrives from boundary {boundary}: {cause}"
