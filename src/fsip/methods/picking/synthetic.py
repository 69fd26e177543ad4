"""Synthetic shot records with known first breaks, for trying the picker.

Each arrival is a Berlage wavelet, t^n exp(-a t) sin(2 pi t / T), which starts from rest and whose first lobe is
weaker than its second. The first break is followed by what misleads pickers: the direct wave, dispersive ground
roll, the air wave, and noise. The amplitudes are plausible, and come from no wave equation.
"""

from dataclasses import dataclass

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.record import Record

_SOUND_MS_PER_M = 1000 / 340
_ROLL_MODES = ((1.6, 0.42), (2.2, 0.52), (3.0, 0.7))  # period and speed, over those of the direct wave
_FAR_STRETCH = 1.3  # of the period, by absorption


@dataclass(frozen=True)
class Conditions:
    """Amplitudes are in units of the first break's first lobe, on the same trace."""

    period_ms: float = 16.0
    interval_ms: float = 0.25
    start_ms: float = 0.0
    length_ms: float = 250.0
    top_velocity: float = 500.0  # metres a second
    emergence: float = 1.0  # the wavelet's n: the larger, the weaker its first lobe
    far_noise: float = 0.1  # at `reach`; it falls toward the shot
    noise_period: float = 0.5  # over the wavelet's
    reach: float = 100.0
    ground_roll: float = 15.0
    air_wave: float = 0.5
    hum: float = 0.0  # of 50 Hz, over the noise
    polarity: int = -1


def synthetic_record(
    shot_x: float, x: Floats, first_ms: Floats, conditions: Conditions, rng: np.random.Generator, file: str = ""
) -> Record:
    """A record whose traces break at `first_ms`."""
    c = conditions
    time = c.start_ms + c.interval_ms * np.arange(round(c.length_ms / c.interval_ms))
    offset, first = np.abs(x - shot_x)[:, None], first_ms[:, None]
    far = np.minimum(offset / c.reach, 1.5)
    period = c.period_ms * (1 + (_FAR_STRETCH - 1) * far) * rng.lognormal(0, 0.05, offset.shape)
    direct = np.maximum(1000 * offset / c.top_velocity, first)
    behind = np.minimum((direct - first) / c.period_ms, 1)

    traces = _berlage(time - first, period, c.emergence) + 4 * behind * _berlage(time - direct, 1.2 * period, 1)
    for _ in range(4):  # reverberations
        lag = rng.uniform(0.8, 5) * c.period_ms + rng.uniform(0, 0.3) * (direct - first)
        traces += rng.normal(0, 1.2) * _berlage(time - first - lag, period * rng.uniform(0.9, 1.5), 1)
    for longer, slower in _ROLL_MODES:
        strength = c.ground_roll * np.minimum(0.15 + 2 * far, 1) / len(_ROLL_MODES)
        traces += strength * _berlage(time - direct / slower, longer * period, 2) * rng.choice([-1, 1])
    traces += c.air_wave * np.minimum(0.05 + 2 * far, 1) * _berlage(time - _SOUND_MS_PER_M * offset, 3.0, 0.5)

    frequency = np.fft.rfftfreq(len(time), c.interval_ms) * c.noise_period * c.period_ms
    spectrum = np.fft.rfft(rng.normal(size=traces.shape)) * (frequency / (1 + frequency**2) + 0.03)
    noise = np.fft.irfft(spectrum, len(time))
    noise = noise / noise.std() + c.hum * np.sin(2 * np.pi * (time / 20 + rng.random(offset.shape)))
    traces += noise * c.far_noise * (0.02 + far**1.5) * rng.lognormal(0, 0.4, offset.shape)
    traces *= c.polarity / (0.02 + far) ** 2
    return Record(traces.astype(np.float32), c.interval_ms, start_ms=c.start_ms, shot_x=shot_x, x=x, file=file)


def random_line(seed: int) -> tuple[list[Record], list[Floats]]:
    """Records and their true times, with the ground, the layout, the instrument and the noise all drawn at random."""
    rng = np.random.default_rng(seed)
    channels, spacing = int(rng.choice([12, 24, 24, 48])), float(rng.choice([1, 2, 3, 5, 10]))
    x = spacing * np.arange(channels, dtype=np.float64)
    length = x[-1]
    shots = np.linspace(-0.5 * spacing, length + 0.5 * spacing, rng.choice([2, 3, 5, 7]))
    shots = np.append(shots, [-0.3 * length, 1.3 * length] if rng.random() < 0.5 else [])
    velocity = np.cumprod([rng.uniform(250, 900), rng.uniform(1.6, 4), rng.uniform(1.2, 2)])
    depth = np.array([rng.uniform(0.02, 0.08), rng.uniform(0.05, 0.15)]) * length
    period = float(np.clip(rng.uniform(8, 24) * (length / 70) ** 0.4, 5, 50))
    phase, waves = rng.uniform(0, 2 * np.pi), rng.uniform(2, 9) / length
    statics = rng.normal(0, 0.025 * period, channels)

    def first_ms(shot_x: float) -> Floats:
        offset = np.abs(x - shot_x)
        relief = 2 + 0.3 * (np.sin(waves * x + phase) + np.sin(waves * shot_x + phase))
        arrivals = [offset / velocity[0]]
        for layer in (1, 2):
            delay = depth[:layer] @ np.sqrt(velocity[:layer] ** -2 - velocity[layer] ** -2)
            arrivals.append(offset / velocity[layer] + relief * delay)
        return 1000 * np.min(arrivals, axis=0) + statics * np.minimum(offset / (3 * spacing), 1)

    times = [first_ms(shot_x) for shot_x in shots]
    conditions = Conditions(
        period_ms=period,
        interval_ms=float(rng.choice([0.125, 0.25, 0.5] if period < 20 else [0.25, 0.5, 1])),
        start_ms=float(rng.choice([0, 0, -10, -50])),
        length_ms=50 + max(map(np.max, times)) * rng.uniform(1.5, 4) + 4 * period,
        top_velocity=velocity[0],
        emergence=rng.uniform(0.3, 1.8),
        far_noise=np.exp(rng.uniform(np.log(0.03), np.log(0.6))),
        noise_period=np.exp(rng.uniform(np.log(0.15), np.log(2))),
        reach=length,
        ground_roll=np.exp(rng.uniform(np.log(3), np.log(80))),
        air_wave=rng.choice([0, 0.5, 3]),
        hum=rng.choice([0, 0, 1]),
        polarity=rng.choice([-1, 1]),
    )
    records = [
        synthetic_record(shot_x, x, first, conditions, rng, f"{number}.dat")
        for number, (shot_x, first) in enumerate(zip(shots.tolist(), times, strict=True), 1)
    ]
    return records, times


def _berlage(time: Floats, period: Floats | float, emergence: float) -> Floats:
    """Scaled so that its first lobe is 1 high."""

    def shape(cycles: Floats) -> Floats:
        return cycles**emergence * np.exp(-(1 + 0.8 * emergence) * cycles) * np.sin(2 * np.pi * cycles)

    return shape(np.maximum(time / period, 0)) / shape(np.linspace(0, 0.5, 26)).max()
