"""Okocha and Ofomola's equations, tried on exact first arrivals from a dipping bed."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fsip.core.model import Layer, Model
from fsip.methods.pair import dip
from fsip.verify.reproduce.study import Study, geometry, picked


class OkochaOfomola(Study):
    method = "dip"

    def from_apparent_velocities(self, name: str) -> float:
        bed = self.inputs
        return dip.dip(v1=bed["v1"], down=(bed["down"], 0), up=(bed["up"], 0)).details[name]

    def miss(self, name: str, true: str) -> list[float]:
        return [found[name] - self.inputs[true] for _, found in self._runs]

    def depth_miss(self, shot: str) -> list[float]:
        """Their vertical depth less the true one, under the shot that fires "down" or "up" the dip."""
        return [found[shot]["vertical_depth"] - model.depth_at(found[shot]["x"])[0] for model, found in self._runs]

    @cached_property
    def _runs(self) -> list[tuple[Model, Mapping[str, Any]]]:
        bed, runs = self.inputs, []
        for depth in bed["depths"]:
            x = np.array([0, bed["shots"][-1]])
            top = np.column_stack([x, -depth - x * np.tan(np.radians(bed["dip"]))])
            model = Model([Layer([[0, 0]], bed["v1"]), Layer(top, bed["v2"])])
            runs.append((model, dip.dip(picked(model, geometry(model, bed["shots"], bed["geophones"], "ft"))).details))
        return runs
