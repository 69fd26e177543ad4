"""What a deck says beyond its picks. `line` is where each card stood, or 0."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ShotCard:
    name: str
    elevation: float
    x: float  # as punched, before the spread's shift
    y: float = 0.0
    depth: float = 0.0
    uphole_ms: float = 0.0
    added_ms: float = 0.0  # already included in the survey's times
    line: int = 0


@dataclass(frozen=True)
class GeophoneCard:
    number: int
    elevation: float
    x: float  # as punched, before the spread's shift
    y: float = 0.0
    line: int = 0


@dataclass(frozen=True)
class SpreadCard:
    name: str
    shift: float
    shots: tuple[ShotCard, ...]
    geophones: tuple[GeophoneCard, ...]  # those without picks too
    line: int = 0


@dataclass(frozen=True)
class VelocityCard:
    """One layer's velocities, a value for each spread; 0 leaves it to be computed."""

    layer: int
    crossing: tuple[float, ...]
    along: tuple[float, ...]
    line: int = 0


@dataclass(frozen=True)
class Cards:
    """The control card, and the cards that follow it. A plot scale of 0 is chosen to fit."""

    layers: int
    spreads: tuple[SpreadCard, ...]
    velocities: tuple[VelocityCard, ...] = ()
    exit: int = 6
    elevation_scale: float = 0.0
    distance_scale: float = 0.0
    time_scale: float = 0.0
    datum: tuple[tuple[float, float], tuple[float, float]] | None = None  # two (x, elevation) points
    fill: bool = False
    line: int = 0
