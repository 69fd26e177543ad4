"""One run of one of the Fortran ray programs."""

from typing import NamedTuple

import numpy as np

from fsip import _core
from fsip.arrays import Floats, Ints
from fsip.errors import InputError
from fsip.methods.rays.scene import Scene

PROGRAMS = ("reflection", "refraction", "headwave")
# These two follow the codes in fortran/rays/ray_optics.f90.
EVENTS = ("shot", "refracted", "reflected", "totally reflected", "head wave starts", "head wave leaves", "arrival")
FATES = (
    "arrived",
    "beyond detectors",
    "left the model",
    "met ground first",
    "not grazing",
    "second head wave",
    "trapped",
)

MOST_RAYS = 200_000
_MOST_VERTICES = 2_000_000
_MOST_RAYS_TIMES_POINTS = 1_000_000_000
_CRITICAL_RAYS = 4
_USUAL_VERTICES = 20_000
_ROUNDING = 1e-10


class HeadWaveRules(NamedTuple):
    grazing: float  # degrees
    criterion: float  # degrees
    step: float
    critical: bool


class Ray(NamedTuple):
    """A ray that reached the detectors. The arrays have an entry for each vertex."""

    program: str
    aim_x: float
    x: Floats
    z: Floats
    time_ms: Floats
    boundary: Ints  # 0 is the ground
    layer: Ints  # of the leg that leaves the vertex
    event: list[str]


def trace(scene: Scene, program: str, step: float, rules: HeadWaveRules) -> tuple[list[Ray], dict[str, int]]:
    """The rays that arrive, and how many rays met each fate."""
    most_rays = min(MOST_RAYS, _MOST_RAYS_TIMES_POINTS // sum(map(len, scene.knots)))
    finest = min(step, rules.step) if program == "headwave" else step
    if scene.span[1] - scene.span[0] > finest * most_rays:
        raise _too_many(program, most_rays)
    slack = _ROUNDING * scene.extent
    arguments = (
        np.cumsum([1, *map(len, scene.knots)]),
        np.concatenate(scene.knots),
        np.concatenate(scene.coefficients, axis=1),
        scene.velocity,
        scene.extent,
        _CRITICAL_RAYS if program == "headwave" and rules.critical else PROGRAMS.index(program) + 1,
        _aims(scene, step, slack),
        np.array(scene.detectors) - scene.shot[0] + [-slack, slack],
        [np.sin(np.radians(rules.grazing)), np.radians(rules.criterion), rules.step],
        [most_rays, _MOST_VERTICES],
    )
    vertices, used, tally, full = _core.rays_bridge.trace(*arguments, _USUAL_VERTICES)
    if full:
        raise _too_many(program, most_rays)
    if used > _USUAL_VERTICES:
        vertices = _core.rays_bridge.trace(*arguments, used)[0]
    return _rays(program, vertices[:, :used], scene.shot), dict(zip(FATES, tally.tolist(), strict=True))


def _aims(scene: Scene, step: float, slack: float) -> Floats:
    """Whole steps from the shot. Those at the model's ends move a hair inward, off the level ground beyond."""
    first, last = np.array(scene.span) - scene.shot[0]
    aims = step * np.arange(np.ceil((first - slack) / step), np.floor((last + slack) / step) + 1)
    return np.clip(aims, first + slack / 10, last - slack / 10)


def _too_many(program: str, most_rays: int) -> InputError:
    return InputError(
        f"the {program} program would trace more than {most_rays:,} rays or {_MOST_VERTICES:,} vertices; "
        "expected a larger step"
    )


def _rays(program: str, vertices: Floats, shot: Floats) -> list[Ray]:
    x, z, time_ms, aim_x = vertices[0] + shot[0], vertices[1] + shot[1], vertices[2].copy(), vertices[6] + shot[0]
    boundary, codes, layer = vertices[3:6].astype(np.int64)
    events = [EVENTS[code - 1] for code in codes.tolist()]
    starts = [index for index, event in enumerate(events) if event == "shot"]
    paths = map(slice, starts, [*starts[1:], len(events)])
    return [
        Ray(program, float(aim_x[at.start]), x[at], z[at], time_ms[at], boundary[at], layer[at], events[at])
        for at in paths
    ]
