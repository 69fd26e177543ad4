"""Make the manual's synthetic line: a buried channel under soil and gravel that compact with depth."""

from pathlib import Path

import numpy as np

import fsip

HERE = Path(__file__).parent
NOISE_MS = 0.4


def ground_model() -> fsip.Model:
    x = np.arange(-12.0, 157, 3)
    ground = 100 + 0.03 * x + 1.2 * np.sin(x / 22)
    soil_base = ground - 3.5 - 0.8 * np.sin(x / 13)
    bedrock = 89 + 0.025 * x - 6 * np.exp(-(((x - 78) / 20) ** 2))
    tops = [np.column_stack([x, z.round(2)]) for z in (ground, soil_base, bedrock)]
    soil = fsip.Layer(tops[0], 400, velocity_gradient=50)
    gravel = fsip.Layer(tops[1], 1400, velocity_gradient=30)
    return fsip.Model([soil, gravel, fsip.Layer(tops[2], 3800)])


def picked_line(model: fsip.Model) -> fsip.Survey:
    shot_x, x = (grid.ravel() for grid in np.meshgrid(np.arange(-9.0, 154, 18), np.arange(0.0, 142, 3), indexing="ij"))
    shot_x, x = shot_x[shot_x != x], x[shot_x != x]
    elevation = model.layers[0].elevation_at
    geometry = fsip.Survey(shot_x, x, shot_z=elevation(shot_x), z=elevation(x))
    time = fsip.first_arrivals(model, geometry).picks.computed_ms
    time += np.random.default_rng(7).normal(0, NOISE_MS, len(time))
    time[(shot_x == 27) & (x == 102)] += 9  # a cycle skipped
    return geometry.replace(time_ms=time.round(2))


if __name__ == "__main__":
    model = ground_model()
    fsip.write(model, HERE / "line.model.json")
    fsip.write(picked_line(model), HERE / "line.sgt")
