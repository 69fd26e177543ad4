"""Seeded random ground of ten kinds, with noisy picks on it and the truth to judge a section by.

The first five are layers with linear gradients. The rest are not, so no fsip model can represent them exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synthetic.fine_graph import Floats, Top, Velocity, graph_times_ms

GEOPHONES = np.arange(48) * 3.0
SHOTS = -13.5 + 12.0 * np.arange(15)
JUDGED_X = GEOPHONES[3:-3]
NOISE_MS = 0.5
SHIFT_MS = 0.8
Random = np.random.Generator


class Ground(NamedTuple):
    tops: list[Top]
    velocities: list[Velocity]
    contour: float  # the velocity whose depth is judged
    lateral: bool = False  # whether a user would ask for lateral changes

    def sample(self, x: float, depth: Floats) -> Floats:
        at, velocity = np.full(len(depth), x), np.zeros(len(depth))
        for top, law in zip(self.tops, self.velocities, strict=True):
            below = depth - (self.tops[0](at) - top(at))
            velocity = np.where(below >= 0, law(at, np.maximum(below, 0)), velocity)
        return velocity


def picks_on(kind: str, seed: int) -> tuple[Ground, dict[str, Floats], Floats]:
    """The ground, the columns of its pick table, and each shot's shift. Every second seed has shifts."""
    ground = ground_of(kind, seed)
    random = np.random.default_rng([seed, 1])
    shifts = random.normal(0, SHIFT_MS * (seed % 2), len(SHOTS))
    times = graph_times_ms(ground.tops, ground.velocities, SHOTS, GEOPHONES) + shifts[:, None]
    times = np.maximum(times + random.normal(0, NOISE_MS, times.shape), 0.1).round(2)
    shot_x, x = (grid.ravel() for grid in np.meshgrid(SHOTS, GEOPHONES, indexing="ij"))
    surface = ground.tops[0]
    return (
        ground,
        {"shot_x": shot_x, "x": x, "time_ms": times.ravel(), "shot_z": surface(shot_x), "z": surface(x)},
        shifts,
    )


def ground_of(kind: str, seed: int) -> Ground:
    return KINDS[kind](np.random.default_rng([seed, list(KINDS).index(kind), 0]))


def contour_depth(sample: Callable[[float, Floats], Floats], contour: float) -> Floats:
    """Under each of `JUDGED_X`, the first depth at which the velocity reaches `contour`."""
    depth = np.arange(0.025, 45, 0.05)
    return np.array([depth[np.argmax(np.append(sample(x, depth[:-1]) >= contour, True))] for x in JUDGED_X])


def _waves(random: Random, height: float, shortest: float, longest: float, count: int = 2) -> Top:
    length, phase = random.uniform(shortest, longest, count), random.uniform(0, 2 * np.pi, count)
    size = height * random.uniform(0.6, 1.2, count) * length / length.sum()
    return lambda x: np.sin(2 * np.pi * np.asarray(x)[..., None] / length + phase) @ size


def _surface(random: Random, relief: float) -> Top:
    waves = _waves(random, relief, 80, 300)
    return lambda x: 100 + waves(x)


def _under(top: Top, thickness: float, change: Top) -> Top:
    return lambda x: top(x) - np.maximum(thickness + change(x), 0.2)


def _linear(random: Random, velocity: float, gradient: float = 0.0) -> Velocity:
    at_top, rise = velocity * random.uniform(0.88, 1.12), gradient * random.uniform(0.7, 1.3)
    return lambda x, depth: at_top + rise * depth + 0 * x


def _soil(random: Random) -> Ground:
    surface = _surface(random, 1.5)
    rock = _under(surface, random.uniform(7, 10), _waves(random, 2.8, 35, 140))
    return Ground([surface, rock], [_linear(random, 370, 50), _linear(random, 2800, 35)], 1800)


def _weathered(random: Random) -> Ground:
    surface = _surface(random, 5)
    subsoil = _under(surface, random.uniform(1.4, 2.2), _waves(random, 0.5, 25, 70))
    rock = _under(surface, random.uniform(12, 16), _waves(random, 3.5, 40, 140))
    laws = [_linear(random, 380), _linear(random, 850, 70), _linear(random, 4200, 15)]
    return Ground([surface, subsoil, rock], laws, 3000)


def _valley(random: Random) -> Ground:
    surface, level = _surface(random, 1.3), random.uniform(95, 96.3)
    middle, width, depth = random.uniform(45, 95), random.uniform(14, 24), random.uniform(5, 8)
    rock = _under(surface, random.uniform(10, 12), lambda x: depth * np.exp(-(((x - middle) / width) ** 2)))
    laws = [_linear(random, 360, 40), _linear(random, 1550, 12), _linear(random, 3400, 20)]
    return Ground([surface, lambda x: np.full(np.shape(x), level), rock], laws, 2600)


def _sharp(random: Random) -> Ground:
    surface = _surface(random, 1.3)
    second = _under(surface, random.uniform(3, 4.5), _waves(random, 1.0, 30, 90))
    rock = _under(surface, random.uniform(12, 15), _waves(random, 2.8, 45, 150))
    return Ground([surface, second, rock], [_linear(random, each) for each in (500, 1500, 3500)], 2500)


def _fault(random: Random) -> Ground:
    surface, fault_x, throw = _surface(random, 1.2), random.uniform(40, 70), random.uniform(4, 6.5)
    rock = _under(surface, random.uniform(5, 7), lambda x: throw * (1 + np.tanh((x - fault_x) / 3)) / 2)
    sound, zone_x = _linear(random, 2900, 25), random.uniform(90, 115)

    def broken(x: Floats, depth: Floats) -> Floats:
        return sound(x, depth) * (1 - 0.33 * np.exp(-(((x - zone_x) / 7) ** 4)))

    return Ground([surface, rock], [_linear(random, 420, 50), broken], 1700, lateral=True)


def _saprolite(random: Random) -> Ground:
    """The velocity rises smoothly to that of fresh rock, over a depth that changes along the line."""
    soil, fresh, scale = random.uniform(330, 450), random.uniform(3900, 4600), random.uniform(16, 22)
    change = _waves(random, 0.25, 80, 180)

    def law(x: Floats, depth: Floats) -> Floats:
        return fresh - (fresh - soil) * np.exp(-depth / (scale * (1 + change(x))))

    return Ground([_surface(random, 5)], [law], 1800, lateral=True)


def _sand(random: Random) -> Ground:
    """In dry sand the velocity rises as a power of the depth."""
    surface, at_one_metre = _surface(random, 2), random.uniform(330, 450)
    rock = _under(surface, random.uniform(7, 12), _waves(random, 2.5, 35, 140))
    laws = [lambda x, depth: at_one_metre * (depth + 0.3) ** 0.3 + 0 * x, _linear(random, 2600, 15)]
    return Ground([surface, rock], laws, 1700)


def _patchy(random: Random) -> Ground:
    """Both velocities wander along the line."""
    surface = _surface(random, 2)
    rock = _under(surface, random.uniform(6, 10), _waves(random, 2.5, 35, 140))
    soil, sound = _linear(random, 500, 40), _linear(random, 3000, 25)
    wet, broken = _waves(random, 0.15, 25, 110, 3), _waves(random, 0.15, 40, 140)
    laws = [lambda x, depth: soil(x, depth) * (1 + wet(x)), lambda x, depth: sound(x, depth) * (1 + broken(x))]
    return Ground([surface, rock], laws, 1800, lateral=True)


def _rugged(random: Random) -> Ground:
    """The rock's top has relief down to a few geophone spacings."""
    surface, long, short = _surface(random, 2), _waves(random, 2, 35, 140), _waves(random, 1.6, 9, 28, 5)
    rock = _under(surface, random.uniform(6, 9), lambda x: long(x) + short(x))
    return Ground([surface, rock], [_linear(random, 450, 25), _linear(random, 3200, 10)], 1800)


def _transition(random: Random) -> Ground:
    """Soil grades into rock over about three metres."""
    surface = _surface(random, 2)
    rock = _under(surface, random.uniform(6, 9), _waves(random, 2.2, 35, 140))
    soil, fresh = _linear(random, 450, 40), random.uniform(3000, 3800)
    return Ground([surface, rock], [soil, lambda x, depth: fresh - (fresh - 1100) * np.exp(-depth / 3) + 0 * x], 2000)


KINDS: dict[str, Callable[[Random], Ground]] = {
    "soil": _soil,
    "weathered": _weathered,
    "valley": _valley,
    "sharp": _sharp,
    "fault": _fault,
    "saprolite": _saprolite,
    "sand": _sand,
    "patchy": _patchy,
    "rugged": _rugged,
    "transition": _transition,
}
