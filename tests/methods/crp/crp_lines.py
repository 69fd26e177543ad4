"""Roll-along lines for the CRP tests."""

import numpy as np

import fsip
from fsip.shipped import shipped_file

BOWERS = [(5, 2, 3), (11, 4, 5), (20, 8, 6)]
SYNTHETIC = shipped_file("bower", "synthetic-line.csv")
FIGURE_3_2 = shipped_file("bower", "figure-3-2.csv")


def geometry(shots, channels, spacing=10.0):
    shot, offset = np.divmod(np.arange(shots * channels), channels)
    return spacing * shot, spacing * (shot + offset + 1)


def flat_times(distance, velocities, thicknesses):
    """The textbook intercept-time formula for level layers."""
    slowness = 1000 / np.array(velocities, dtype=float)
    return np.min(
        [
            np.abs(distance) * p + 2 * np.sum(np.array(thicknesses[:n]) * np.sqrt(slowness[:n] ** 2 - p**2))
            for n, p in enumerate(slowness)
        ],
        axis=0,
    )


def flat_line(velocities=(500, 2000), thicknesses=(10,), shots=30, channels=16):
    shot_x, x = geometry(shots, channels)
    return fsip.Survey(shot_x, x, flat_times(x - shot_x, velocities, thicknesses))


def rolling_line(seed, thicknesses, *, noise_ms=0.0, relief=0.0, burial=0.0, shots=50, channels=40):
    """Undulating layers and their exact first arrivals."""
    random = np.random.default_rng(seed)
    knots = np.arange(-20, 10.0 * (shots + channels + 2), 20)

    def wave(height):
        return height * np.sin(knots / random.uniform(50, 110) + random.uniform(0, 6))

    ground = 100 + wave(relief)
    tops = [ground] + [100 + (ground - 100) / 2 - depth + wave(0.06 * depth) for depth in np.cumsum(thicknesses)]
    velocities = 700 * np.cumprod([1, *random.uniform(1.9, 2.5, len(thicknesses))])
    model = fsip.Model(fsip.Layer(np.column_stack([knots, top]), v) for top, v in zip(tops, velocities, strict=True))
    shot_x, x = geometry(shots, channels)
    depths = burial * random.uniform(0.5, 1, shots).repeat(channels)
    survey = fsip.Survey(
        shot_x, x, z=np.interp(x, knots, ground), shot_z=np.interp(shot_x, knots, ground), shot_depth=depths
    )
    times = fsip.first_arrivals(model, survey, paths=False).picks.computed_ms
    return model, survey.replace(time_ms=times + random.normal(0, noise_ms, len(times)))


def depth_error(result, model):
    """The worst interface's RMS error, as a share of its mean depth."""
    true = model.depth_at(result.stations.x)
    assert result.stations.depth.shape == true.shape
    return (np.sqrt(np.nanmean((result.stations.depth - true) ** 2, axis=0)) / true.mean(axis=0)).max()


def as_matrix(survey, spacing=10):
    """Bower's array, in seconds."""
    shot, station = (np.round((at - survey.shot_x.min()) / spacing).astype(int) for at in (survey.shot_x, survey.x))
    matrix = np.zeros((shot.max() + 1, station.max() + 1))
    matrix[shot, station] = survey.time_ms / 1000
    return matrix
