import numpy as np
import pytest

import fsip
from fsip import Layer, Model, Survey


@pytest.fixture
def shoot():
    """Exact picks, with their layers, through (top, velocity) layers; and the model."""

    def picks(layers, shots, x, shot_depth=0.0):
        model = Model(Layer(*layer) for layer in layers)
        shot_x, x = (column.ravel() for column in np.meshgrid(shots, x, indexing="ij"))
        ground = model.layers[0].elevation_at
        survey = Survey(shot_x, x, shot_z=ground(shot_x), z=ground(x), shot_depth=shot_depth)
        arrivals = fsip.first_arrivals(model, survey).picks
        return survey.replace(time_ms=arrivals.computed_ms, layer=arrivals.layer), model

    return picks
