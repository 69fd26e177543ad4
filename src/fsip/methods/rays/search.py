"""Not Kunar's: further aims, found by bisection, where his equal steps leave gaps among the arrivals."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fsip.core.arrays import Floats
from fsip.methods.rays.scene import RayScene
from fsip.methods.rays.tracing import HeadWaveRules, ProgramRun, Ray, equal_steps, ray_limit, trace

_GAPS_ACROSS_DETECTORS = 60
_FAN = np.radians(np.arange(-80, 81))  # from the vertical
_MOST_HALVINGS = 30
_MOST_AIMS = 10_000


def searched(scene: RayScene, program: str, step: float, rules: HeadWaveRules) -> ProgramRun:
    """Halve the interval between aims whose rays land far apart or take different paths, then thin the result."""
    steps = equal_steps(scene, program, step, rules)
    if program == "headwave":
        return trace(scene, program, steps, rules, critical=True)
    first, last = scene.detectors
    gap = (last - first) / _GAPS_ACROSS_DETECTORS
    # A ray that lands short of the detectors still leads the way to them.
    everywhere = replace(scene, detectors=scene.span)
    budget = len(steps) + min(_MOST_AIMS, ray_limit(scene) // len(scene.velocity))
    rays: list[Ray] = []
    fates: Counter[str] = Counter()
    landings: dict[float, dict[str, float]] = {}
    aims = np.union1d(steps, _fan(scene))
    for _ in range(_MOST_HALVINGS):
        run = trace(everywhere, program, aims, rules)
        rays += run.rays
        fates.update(run.fates)
        landings |= {aim: {} for aim in aims.tolist()}
        for ray in run.rays:
            landings[ray.aim][ray.path] = ray.x[-1]
        aims = _middles(landings, gap)
        if not 0 < len(aims) <= budget - len(landings):
            break
    heard = [ray for ray in rays if first - scene.slack <= ray.x[-1] <= last + scene.slack]
    kept = _thinned(heard, set(steps.tolist()), gap / 2)
    fates["beyond detectors"] += len(rays) - len(heard)
    return ProgramRun(kept, {**fates, "arrived": len(kept), "too close to another": len(heard) - len(kept)})


def _fan(scene: RayScene) -> Floats:
    """Aims about a degree apart below the shot, where one step may span every ray that gets through layer 1."""
    aims = (scene.shot[1] - scene.outline.layers[1].elevation_at(scene.shot[:1])) * np.tan(_FAN)
    first, last = np.array(scene.span) - scene.shot[0]
    return aims[(aims > first + scene.slack) & (aims < last - scene.slack)]


def _middles(landings: dict[float, dict[str, float]], gap: float) -> Floats:
    return np.array(
        [
            (left + right) / 2
            for (left, one), (right, other) in pairwise(sorted(landings.items()))
            if left < (left + right) / 2 < right
            and (one.keys() != other.keys() or any(abs(one[path] - other[path]) > gap for path in one))
        ]
    )


def _thinned(rays: list[Ray], always: set[float], least_gap: float) -> list[Ray]:
    """By boundary and aim, without the rays that land close to the last one of the same path."""
    kept = []
    last: dict[str, float] = {}
    for ray in sorted(rays, key=lambda ray: (ray.deepest_boundary, ray.aim)):
        if ray.aim in always or abs(ray.x[-1] - last.get(ray.path, np.inf)) >= least_gap:
            kept.append(ray)
            last[ray.path] = ray.x[-1]
    return kept
