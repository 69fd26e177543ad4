"""Random models, and a slow solver that shares nothing with the kernel: all legs between close nodes."""

import numpy as np

from fsip import Layer, Model, Survey


def random_model(seed, *, lateral=False, faults=False, pinch=False, slow=False):
    random = np.random.default_rng(seed)
    x = np.sort(np.concatenate([[0, 100], random.uniform(0, 100, random.integers(3, 25))]))
    if faults:
        x = np.sort(np.concatenate([x, random.choice(x[1:-1], 2, replace=False)]))
    top = np.cumsum(random.normal(0, 0.15, len(x)) * np.diff(x, prepend=0))
    speeds = 400 * np.cumprod(random.uniform(1.3, 3, random.integers(2, 5)))
    layers = []
    for speed in random.permutation(speeds) if slow else speeds:
        knots = np.sort(random.uniform(0, 100, 3))[[0, 1, 1, 2]]
        varying = np.column_stack([knots, speed * random.uniform(0.7, 1.4, 4)])
        layers.append(Layer(np.column_stack([x, top]), varying if lateral else speed))
        top = top - np.maximum(random.uniform(-3 if pinch else 1, 7, len(x)), 0)
    return Model(layers)


def all_pairs(model, x):
    shot, geophone = (index.ravel() for index in np.indices((len(x), len(x))))
    z = model.layers[0].elevation_at(x)
    return Survey(x[shot], x[geophone], shot_z=z[shot], z=z[geophone])


def brute_force_ms(model, sensors, step=0.5):
    """Times between all sensors along real paths, so never early. For uniform layers without steps."""
    x = np.unique(np.concatenate([sensors, np.arange(0, 100, step), *[layer.top[:, 0] for layer in model.layers]]))
    tops = [layer.elevation_at(x) for layer in model.layers]
    n = len(x)
    legs = np.full((len(tops) * n,) * 2, np.inf)
    for index, layer in enumerate(model.layers):
        top, base = tops[index], (tops[index + 1] if index + 1 < len(tops) else np.full(n, -1e9))
        absent = np.cumsum(np.append(0, (top - base)[1:] + (top - base)[:-1] < 1e-9))
        edges = range(index, min(index + 2, len(tops)))
        for a, b, i in ((a, b, i) for a in edges for b in edges for i in range(n)):
            legs[a * n + i, b * n + i] = min(legs[a * n + i, b * n + i], abs(tops[a][i] - tops[b][i]) / layer.velocity)
            run, rise = x[i + 1 :] - x[i], tops[b][i + 1 :] - tops[a][i]
            clear = (rise / run <= np.minimum.accumulate((top[i + 1 :] - tops[a][i]) / run) + 1e-12) & (
                rise / run >= np.maximum.accumulate((base[i + 1 :] - tops[a][i]) / run) - 1e-12
            )
            row = legs[a * n + i, b * n + i + 1 : b * n + n]
            row[:] = np.minimum(
                row, np.where(clear & (absent[i + 1 :] == absent[i]), np.hypot(run, rise), np.inf) / layer.velocity
            )
    legs = np.minimum(legs, legs.T)
    nodes = np.searchsorted(x, sensors)
    return 1000 * np.array([_dijkstra(legs, node)[nodes] for node in nodes]).ravel()


def _dijkstra(legs, source):
    time, waiting = legs[source].copy(), np.ones(len(legs), bool)
    for _ in legs:
        node = np.argmin(np.where(waiting, time, np.inf))
        waiting[node] = False
        np.minimum(time, time[node] + legs[node], out=time)
    return time
