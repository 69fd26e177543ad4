"""The legacy FSIP1 in plain numpy, from the thesis and docs/methods/fsip1.md. It shares no code with fsip.

It takes spreads in line, with no velocity cards, and charges in layer 1. Times are in ms, velocities in lengths per ms.
"""

from functools import cache
from itertools import permutations

import numpy as np


def thesis_fsip1(survey, by_intercepts=False):
    """Every stage, under fsip's names. Unlike the Fortran, it works in angles, and finds crossings by bisection."""
    nodes, ground, time, layer = survey.station_x, survey.station_z, survey.time_ms, survey.layer
    shot, geophone = (survey.shot_x, survey.shot_z - survey.shot_depth), (survey.x, survey.z)
    way, offset, deepest = np.sign(survey.x - survey.shot_x), np.abs(survey.x - survey.shot_x), layer.max()
    branch, top, v, stages = survey.shot * 2 + (way > 0), {1: ground}, {}, {}

    def at(n, x):
        return np.interp(x, nodes, top[n])

    def q(m, n):  # eq. 5: the delay for each unit of layer m's thickness
        return np.sqrt(1 / v[m] ** 2 - 1 / v[n] ** 2)

    def means(group, values):
        return np.array([values[group == each].mean() for each in np.unique(group)])

    def place(n, x, z):
        top[n] = np.minimum(np.interp(nodes, x, z), top[n - 1])

    def record(name):
        stages[name] = np.column_stack([ground - top[n] for n in top if n > 1])

    def velocity(n, distance, t):
        sides = [rows for each in np.unique(branch) if len(rows := np.flatnonzero((branch == each) & (layer == n))) > 1]
        slopes = [np.polyfit(distance[rows], t[rows], 1)[0] for rows in sides]
        regression, opposed = 1 / np.average(slopes, weights=[len(rows) for rows in sides]), []
        for a, b in permutations(sides, 2):
            _, i, j = np.intersect1d(survey.x[a], survey.x[b], return_indices=True)
            if way[a[0]] > way[b[0]] and survey.spread[a[0]] == survey.spread[b[0]] and len(i) > 1:
                opposed.append(1 / np.polyfit(distance[a[i]] - distance[b[j]], t[a[i]] - t[b[j]], 1)[0])
        return (regression + np.mean(opposed)) / 2 if opposed else regression

    def level(x, z, down_to, n):  # the delay, the sideways step and the end of a ray through level layers
        delay = step = 0 * x
        for m in range(1, down_to):
            h = np.maximum(z - at(m + 1, x), 0)
            delay, step, z = delay + h * q(m, n), step + h / (v[n] * q(m, n)), z - h
        return delay, step, z

    def delay_time_top(n):
        (above_shot, *_), (above, step, z) = level(*shot, n - 1, n), level(*geophone, n - 1, n)
        t, rows = time - above_shot - above, layer == n
        at_shot = (t - offset / v[n]) / 2
        for each in np.unique(branch) if by_intercepts else ():
            if (side := rows & (branch == each)).sum() > 1:
                at_shot[side] = np.polyfit(offset[side], t[side], 1)[1] / 2
        h = (t - offset / v[n] - at_shot) / q(n - 1, n)
        x = survey.x - way * (step + h / (v[n] * q(n - 1, n))) * (n > 2)
        x, z = means(survey.x[rows], x[rows]), means(survey.x[rows], (z - h)[rows])
        place(n, np.sort(x), z[np.argsort(x)])

    def slant_ray(x, z, towards, n, actual_dip):
        slopes = {m: np.r_[0, np.diff(top[m]) / np.diff(nodes), 0] for m in top}
        slope = (slopes[n][:-1] + slopes[n][1:]) / 2 if actual_dip else (top[n][-1] - top[n][0]) / np.ptp(nodes)
        angle, path = -towards * np.arcsin(v[n - 1] / v[n]) - np.arctan(slope), [nodes]
        for m in range(n - 1, 1, -1):
            length = 0 * nodes
            for trial in np.ptp(nodes) / 2.0 ** np.arange(50):
                end = path[-1] + (length + trial) * np.sin(angle)
                length += trial * (at(m + 1, path[-1]) + (length + trial) * np.cos(angle) < at(m, end))
            path.append(path[-1] + length * np.sin(angle))
            dip = np.arctan(slopes[m][np.searchsorted(nodes, path[-1])])
            angle = np.arcsin(np.sin(angle + dip) * v[m - 1] / v[m]) - dip
        miss, path, rays = path[-1] + (z - at(2, path[-1])) * np.tan(angle) - x, np.array(path).T, []
        brackets, best = np.flatnonzero(np.diff(miss > 0)), np.abs(miss).argmin()
        hits = [(path[i] * miss[i + 1] - path[i + 1] * miss[i]) / (miss[i + 1] - miss[i]) for i in brackets]
        for hit in hits or [path[best] - miss[best]]:
            heights = [at(n - k, each) for k, each in enumerate(hit)]
            t = np.sum(np.hypot(np.diff([*hit, x]), np.diff([*heights, z])) / [v[m] for m in range(n - 1, 0, -1)])
            rays.append((t - towards * hit[0] / v[n], hit[0], heights[0], t))
        return min(rays)[1:]

    def trace(n, actual_dip=True):
        rows, ray = layer == n, cache(lambda x, z, towards: slant_ray(x, z, towards, n, actual_dip))
        (x1, z1, t1), (x2, z2, t2) = (
            np.transpose([*map(ray, x[rows], z[rows], sign * way[rows])])
            for (x, z), sign in ((shot, 1), (geophone, -1))
        )
        computed = t1 + t2 + np.copysign(np.hypot(x2 - x1, z2 - z1), way[rows] * (x2 - x1)) / v[n]
        drop = (time[rows] - computed) / q(n - 1, n) / 2
        return np.r_[x1, x2], np.r_[z1 - drop, z2 - drop], computed

    def adjust(name, layers, actual_dip=True):
        for n in layers:
            x, z, _ = trace(n, actual_dip)
            nearest = nodes[np.abs(x[:, None] - nodes).argmin(axis=1)]
            place(n, np.unique(nearest), means(nearest, z))
        record(name)

    # Part 1
    slant = np.hypot(offset, geophone[1] - shot[1])
    v[1], datum = np.mean((slant / time)[layer == 1]), np.polyfit(nodes, ground, 1)
    at_datum = time - sum(z - np.polyval(datum, x) for x, z in (shot, geophone)) / v[1] * (layer > 1)
    # Part 2
    v[2] = velocity(2, offset * np.hypot(1, datum[0]), at_datum)
    delay_time_top(2)
    record("layer_1_delay_time_depth")
    adjust("layer_1_ray_traced_depth", [2])
    (delay_1, step_1, z_1), (delay_2, step_2, z_2) = level(*shot, 2, 2), level(*geophone, 2, 2)
    stripped, run = time - delay_1 - delay_2 - (step_1 + step_2) / v[2], offset - step_1 - step_2
    deeper = range(3, deepest + 1)
    v.update({n: velocity(n, np.copysign(np.hypot(run, z_2 - z_1), run), stripped) for n in deeper})
    # Part 3
    for n in deeper:
        delay_time_top(n)
    record("first_approximation_depth")
    adjust("first_pass_depth", deeper, actual_dip=False)
    adjust("second_pass_depth", deeper)
    adjust("layer_1_corrected_depth", [2])
    adjust("last_pass_depth", deeper)

    computed = slant / v[1]
    for n in range(2, deepest + 1):
        computed[layer == n] = trace(n)[2]
    times = {"datum_time_ms": at_datum, "stripped_time_ms": np.where(layer > 1, stripped, np.nan)}
    return stages | times | {"along_velocity": 1000 * np.c_[list(v.values())], "computed_ms": computed}
