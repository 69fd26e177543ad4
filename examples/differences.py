"""The method of differences, rolled along a line as in CRP, in plain numpy: a pattern for cross-checking your own."""

import numpy as np

from fsip.testing import crosscheck


def time_per_length(velocities, refractor):
    """cos(angle) / V in each layer, for the ray that runs along the refractor."""
    return np.sqrt(1 / velocities**2 - 1 / refractor**2)


def differences(survey, windows, v1):
    x = np.union1d(survey.shot_x, survey.x)
    t = np.full((len(x), len(x)), np.nan)  # seconds from station i to station j
    t[np.searchsorted(x, survey.shot_x), np.searchsorted(x, survey.x)] = survey.time_ms / 1000
    velocity, thickness = np.full((1, len(x)), v1), np.empty((0, len(x)))
    stages = {"x": x}
    for n, (delsp, folap, nolap) in enumerate(windows, start=1):
        found = np.full((3, len(x), len(x)), np.nan)  # for each forward shot and each station
        for a in range(len(x) - delsp + 1):
            b, g = a + delsp - 1, a + folap - 1 + np.arange(nolap)
            delay = (t[a, g] + t[g, b] - t[a, b]) / 2
            if np.isnan(delay).any():
                continue
            refractor = 2 / np.polyfit(x[g], t[a, g] - t[g, b], 1)[0]
            rate = time_per_length(velocity[:, g], refractor)
            h = (delay - np.sum(thickness[:, g] * rate[:-1], axis=0)) / rate[-1]
            found[:, a, g] = np.full(nolap, refractor), 1000 * delay, h
        v, delay_ms, h = np.ma.masked_invalid(found).mean(axis=1).filled(np.nan)
        velocity, thickness = np.vstack([velocity, v]), np.vstack([thickness, h])
        stages |= {f"velocity_{n + 1}": v, f"delay_ms_{n}": delay_ms, f"thickness_{n}": h}
    return stages | {"depth": np.cumsum(thickness, axis=0).T}


if __name__ == "__main__":
    print(crosscheck(differences, method="crp"))
