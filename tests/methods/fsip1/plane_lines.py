"""Surveys over plane layers, with times from the textbook formulas and nothing from fsip's own ray tracing."""

import numpy as np

import fsip
from fsip.core.cards import Cards, VelocityCard


def slant_ray(x, z, towards, planes, velocities, layer):
    """Time and end point of the ray from (x, z) down to the top of `layer`. A plane is (z at x = 0, slope)."""
    dips = [np.arctan(slope) for _, slope in planes[: layer - 1]]
    # Angles from straight down, positive towards greater x, found from the refractor upward by Snell's law.
    angles = [dips[-1] + towards * np.arcsin(velocities[layer - 2] / velocities[layer - 1])]
    for upper in range(layer - 3, -1, -1):
        sine = np.sin(angles[0] - dips[upper]) * velocities[upper] / velocities[upper + 1]
        angles.insert(0, dips[upper] + np.arcsin(sine))
    time = 0.0
    for (z0, slope), angle, velocity in zip(planes, angles, velocities, strict=False):
        length = (z - z0 - slope * x) / (np.cos(angle) + slope * np.sin(angle))
        x, z, time = x + length * np.sin(angle), z - length * np.cos(angle), time + 1000 * length / velocity
    return time, x, z


def plane_survey(planes, velocities, shots, geophones, *, ground=(0.0, 0.0), shot_depth=0.0, shot_y=0.0, **more):
    """First arrivals, each with its layer. `shot_y` is exact for level layers only."""
    shot_x, x = (grid.ravel().astype(float) for grid in np.meshgrid(shots, geophones, indexing="ij"))
    shot_x, x = shot_x[shot_x != x], x[shot_x != x]
    shot_z, z = ground[0] + ground[1] * shot_x, ground[0] + ground[1] * x
    towards, offset = np.sign(x - shot_x), np.hypot(x - shot_x, shot_y)
    times = [1000 * np.hypot(offset, z - shot_z + shot_depth) / velocities[0]]
    for layer in range(2, len(velocities) + 1):
        down, x1, z1 = slant_ray(shot_x, shot_z - shot_depth, towards, planes, velocities, layer)
        up, x2, z2 = slant_ray(x, z, -towards, planes, velocities, layer)
        run = np.hypot(x2 - x1, z2 - z1) * np.sign((x2 - x1) * towards) + offset - np.abs(x - shot_x)
        times.append(np.where(run > 0, down + up + 1000 * run / velocities[layer - 1], np.inf))
    geometry = {"shot_z": shot_z, "z": z, "shot_depth": shot_depth, "shot_y": shot_y}
    return fsip.Survey(shot_x, x, np.min(times, axis=0), layer=np.argmin(times, axis=0) + 1, **geometry, **more)


def true_depths(planes, x, ground=(0.0, 0.0)):
    return np.column_stack([ground[0] - z0 + (ground[1] - slope) * x for z0, slope in planes])


def velocity_cards(*velocities):
    """Cards for one spread. A layer takes a number, a (crossing, along) pair, or None for no card."""
    pairs = {layer: np.broadcast_to(given, 2) for layer, given in enumerate(velocities, start=1) if given}
    return Cards(len(velocities), (), tuple(VelocityCard(layer, (v[0],), (v[1],)) for layer, v in pairs.items()))
