"""Kunar's three ray programs: reflection, refraction and reflection, and head-wave refraction."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from fsip.arrays import require_positive
from fsip.errors import InputError
from fsip.methods.rays.scene import Scene, set_scene
from fsip.methods.rays.tracing import PROGRAMS, HeadWaveRules, Ray, trace
from fsip.model import Model
from fsip.result import Picks, Result
from fsip.survey import UNITS

# Kunar's steps of 0.05 and 0.005, with detectors from 0 to 6.
_STEPS_ACROSS_DETECTORS = {"reflection": 120, "refraction": 120, "headwave": 1200}
_LETTERS = {"refracted": "T", "reflected": "R", "totally reflected": "X", "head wave starts": "H"}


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
    critical: bool = False,
    unit: str = "m",
) -> Result:
    """Trace rays from one shot through uniform layers by geometrical optics, as Kunar's programs do.

    Rays are aimed at equal steps in x along the first boundary, and obey sin(i) / V = constant at each
    boundary they meet. There are no diffractions and no amplitudes. Lengths are in `unit`, velocities in
    that unit per second, times in milliseconds and angles in degrees.

    Parameters
    ----------
    program : "reflection" (from the first boundary), "refraction" (through the upper boundaries, with
        reflection from each deeper one), "headwave", or several of them to overlay.
    shot_x, shot_depth : the shot, which must be in layer 1. By default it is at the first detector.
    detectors : the first and last x at which rays are kept. By default, the width of the model.
    step : between aims. By default 1/120 of the detectors' range, and 1/1200 for head waves.
    head_step : between the points of a boundary that send up head-wave rays. By default 1/120 of the range.
    grazing : a ray this far from a boundary's normal, in the faster layer, starts a head wave at that point Q.
    criterion : a point Q' sends up a ray while the chord QQ' is within this angle of the tangent at Q.
    critical : start head waves from exactly critical rays, found by bisection. This is not Kunar's.

    Returns
    -------
    A result whose `picks` are the arrivals, with their times in `computed_ms` and the deepest layer
    entered in `layer`. `details["rays"]` has each arrival's vertices.
    """
    programs = _programs(program)
    if unit not in UNITS:
        raise InputError(f"unit: found {unit!r}, expected 'm' or 'ft'")
    scene = set_scene(model, shot_x, shot_depth, detectors)
    steps = {name: _step(step, "step", scene, name) for name in programs}
    rules = HeadWaveRules(
        _angle(grazing, "grazing"),
        _angle(criterion, "criterion"),
        _step(head_step, "head_step", scene, "reflection"),
        bool(critical),
    )
    runs = {name: trace(scene, name, steps[name], rules) for name in programs}
    arrivals = [ray for arrived, _ in runs.values() for ray in arrived]
    details = {
        "shot": scene.shot,
        "detectors": scene.detectors,
        "programs": {name: {"step": steps[name], "fates": fates} for name, (_, fates) in runs.items()},
        "head_waves": rules._asdict(),
        "outlines": [layer.top for layer in scene.outline.layers],
        "rays": [ray._asdict() for ray in arrivals],
    }
    return Result(
        "rays",
        unit,
        picks=_arrival_table(arrivals, scene),
        model=model,
        stages={f"gradients_{index}": top.gradients for index, top in scene.cubics.items()},
        details=details,
        warnings=tuple(text for name, run in runs.items() for text in _warnings(name, *run, scene, rules)),
    )


def _programs(program: str | Iterable[str]) -> list[str]:
    names = list(program) if isinstance(program, Iterable) and not isinstance(program, str) else [program]
    if not names or not all(name in PROGRAMS for name in names):
        raise InputError(f"program: found {program!r:.60}, expected one or more of {', '.join(PROGRAMS)}")
    return [name for name in PROGRAMS if name in names]


def _step(given: float | None, name: str, scene: Scene, program: str) -> float:
    if given is not None:
        return require_positive(given, name)
    return (scene.detectors[1] - scene.detectors[0]) / _STEPS_ACROSS_DETECTORS[program]


def _angle(value: float, name: str) -> float:
    if (degrees := require_positive(value, name)) >= 90:
        raise InputError(f"{name}: found {degrees:g}, expected an angle between 0 and 90 degrees")
    return degrees


def _arrival_table(arrivals: list[Ray], scene: Scene) -> Picks:
    return Picks(
        shot_x=np.full(len(arrivals), scene.shot[0]),
        x=np.array([ray.x[-1] for ray in arrivals]),
        time_ms=np.full(len(arrivals), np.nan),
        layer=np.array([ray.layer.max() for ray in arrivals], dtype=np.int64),
        computed_ms=np.array([ray.time_ms[-1] for ray in arrivals]),
        extras={
            "z": np.array([ray.z[-1] for ray in arrivals]),
            "program": np.array([ray.program for ray in arrivals], dtype=str),
            "boundary": np.array([_boundary(ray) for ray in arrivals], dtype=np.int64),
            "aim_x": np.array([ray.aim_x for ray in arrivals]),
            "path": np.array([_path(ray) for ray in arrivals], dtype=str),
        },
    )


def _boundary(ray: Ray) -> int:
    """The boundary that carried the head wave, or else the deepest met."""
    return int(ray.boundary[ray.event.index("head wave starts")] if ray.program == "headwave" else ray.boundary.max())


def _path(ray: Ray) -> str:
    """Such as "T1 R2 T1": what happened, and at which boundary."""
    met = zip(ray.event, ray.boundary.tolist(), strict=True)
    return " ".join(f"{_LETTERS[event]}{boundary}" for event, boundary in met if event in _LETTERS)


def _warnings(
    program: str, arrivals: list[Ray], fates: dict[str, int], scene: Scene, rules: HeadWaveRules
) -> Iterator[str]:
    if fates["trapped"]:
        yield f"the {program} program gave up on {fates['trapped']} rays that were still underground after 100 vertices"
    if program == "headwave":
        heard = {_boundary(ray) for ray in arrivals}
        for boundary in sorted(set(range(1, len(scene.velocity))) - heard):
            cause = "the detectors may be too near"
            if scene.velocity[boundary] <= scene.velocity[boundary - 1]:
                cause = f"layer {boundary + 1} is no faster than layer {boundary}"
            elif not rules.critical:
                cause += ", or the aims may step over the rays that graze it (try a smaller --step, or --critical)"
            yield f"no head wave from boundary {boundary} reaches the detectors: {cause}"
    elif not arrivals:
        yield f"no ray of the {program} program reaches the detectors"
