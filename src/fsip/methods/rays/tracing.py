"""One run of one of the Fortran ray programs."""

from typing import NamedTuple

import numpy as np

from fsip import _core
from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.methods.rays.scene import RayScene

PROGRAMS = ("reflection", "refraction", "headwave")
# These two follow the codes in fortran/rays/ray_optics.f90.
EVENTS = ("shot", "refracted", "reflected", "totally reflected", "head wave starts", "head wave leaves", "arrival")
FATES = (
    "arrived",
    "beyond detectors",
    "lost in the last layer",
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
_LETTERS = {"refracted": "T", "reflected": "R", "totally reflected": "X", "head wave starts": "H"}


class HeadWaveRules(NamedTuple):
    grazing: float  # degrees
    criterion: float  # degrees
    step: float


class Ray(NamedTuple):
    """A ray that reached the detectors. The arrays have an entry for each vertex."""

    program: str
    aim: float  # the x at which it was aimed, measured from the shot
    x: Floats
    z: Floats
    time_ms: Floats
    boundary: Ints  # 0 is the ground
    layer: Ints  # of the leg that leaves the vertex
    event: list[str]

    @property
    def path(self) -> str:
        """Such as "T1 R2 T1": what happened, and at which boundary."""
        met = zip(self.event, self.boundary.tolist(), strict=True)
        return " ".join(f"{_LETTERS[event]}{boundary}" for event, boundary in met if event in _LETTERS)

    @property
    def deepest_boundary(self) -> int:
        """The boundary that carried the head wave, or else the deepest met."""
        is_head_wave = self.program == "headwave"
        return int(self.boundary[self.event.index("head wave starts")] if is_head_wave else self.boundary.max())


class ProgramRun(NamedTuple):
    rays: list[Ray]  # those that arrive
    fates: dict[str, int]  # how many rays met each


def ray_limit(scene: RayScene) -> int:
    return min(MOST_RAYS, _MOST_RAYS_TIMES_POINTS // sum(map(len, scene.knots)))


def equal_steps(scene: RayScene, program: str, step: float, rules: HeadWaveRules) -> Floats:
    """Kunar's aims: whole steps from the shot. Those at the model's ends move a hair inward, off the level beyond."""
    first, last = np.array(scene.span) - scene.shot[0]
    for name, size in (("step", step), ("head step", rules.step if program == "headwave" else step)):
        if last - first > size * ray_limit(scene):
            raise InputError(
                f"found a {name} of {size:g} from x = {scene.span[0]:g} to {scene.span[1]:g}, which takes more than "
                f"{ray_limit(scene):,} rays; expected a larger {name}"
            )
    aims = step * np.arange(np.ceil((first - scene.slack) / step), np.floor((last + scene.slack) / step) + 1)
    return np.clip(aims, first + scene.slack / 10, last - scene.slack / 10)


def trace(scene: RayScene, program: str, aims: Floats, rules: HeadWaveRules, critical: bool = False) -> ProgramRun:
    """With `critical`, head waves start from the exactly critical rays between the aims."""
    arguments = (
        np.cumsum([1, *map(len, scene.knots)]),
        np.concatenate(scene.knots),
        np.concatenate(scene.coefficients, axis=1),
        scene.velocity,
        scene.extent,
        _CRITICAL_RAYS if critical else PROGRAMS.index(program) + 1,
        aims,
        np.array(scene.detectors) - scene.shot[0] + [-scene.slack, scene.slack],
        [np.sin(np.radians(rules.grazing)), np.radians(rules.criterion), rules.step],
        [ray_limit(scene), _MOST_VERTICES],
    )
    vertices, used, tally, full = _core.rays_bridge.trace(*arguments, _USUAL_VERTICES)
    if full:
        raise InputError(
            f"the {program} program would trace more than {ray_limit(scene):,} rays or {_MOST_VERTICES:,} vertices; "
            "expected larger steps"
        )
    if used > _USUAL_VERTICES:
        vertices = _core.rays_bridge.trace(*arguments, used)[0]
    return ProgramRun(_rays(program, vertices[:, :used], scene.shot), dict(zip(FATES, tally.tolist(), strict=True)))


def _rays(program: str, vertices: Floats, shot: Floats) -> list[Ray]:
    x, z, time_ms, aim = vertices[0] + shot[0], vertices[1] + shot[1], vertices[2].copy(), vertices[6]
    boundary, codes, layer = vertices[3:6].astype(np.int64)
    events = [EVENTS[code - 1] for code in codes.tolist()]
    starts = [index for index, event in enumerate(events) if event == "shot"]
    paths = map(slice, starts, [*starts[1:], len(events)])
    return [
        Ray(program, float(aim[at.start]), x[at], z[at], time_ms[at], boundary[at], layer[at], events[at])
        for at in paths
    ]
