"""Kunar's rules and the captions of his figures, checked on the rays themselves."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.model import Layer, Model
from fsip.core.result import Picks, Result
from fsip.formats.results.model_file import read_model
from fsip.methods import rays
from fsip.methods.cubic import Cubics, cubic_tops
from fsip.verify.reproduce.study import Illustration, Study


class Kunar(Study):
    method = "rays"

    @cached_property
    def figures(self) -> dict[int, Result]:
        """With no option but the program, so that the defaults are what is checked."""
        return {
            int(number): rays.rays(read_model(self.paper.folder / name), program=program)
            for number, (name, program) in self.inputs["figures"].items()
        }

    def velocities(self, figure: int) -> list[float]:
        """Length over time on the leg that ends deepest in each layer, of a head wave from the last boundary."""
        ray = max(self.figures[figure].details["rays"], key=lambda ray: (ray["layer"].max(), ray["x"][-1]))
        legs = slice(0, ray["layer"].argmax() + 2)
        return list(1000 * np.hypot(np.diff(ray["x"][legs]), np.diff(ray["z"][legs])) / np.diff(ray["time_ms"][legs]))

    def arrival_positions(self) -> Floats:
        x = np.concatenate([self._picks(figure).x for figure in self.figures])
        return np.array([x.min(), x.max()]).round(6)

    def step(self, figures: list[int]) -> list[float]:
        return [np.diff(np.unique(self._picks(figure).extras["aim_x"])).min() for figure in figures]

    def widest_chord_angle(self) -> float:
        """The largest angle psi at which head waves still leave a parabolic dome, z = -1 - bend x**2."""
        bend = self.inputs["dome_bend"]
        dome = Layer([[0, -1], [6, -1 - 36 * bend]], 3, gradients=[0, -12 * bend])
        model = Model([Layer([[0, 0]], 2), dome])
        traced = rays.rays(model, program="headwave", step=0.001, head_step=0.02).details["rays"]
        start, leave = np.reshape([ray["x"][1:3] for ray in traced], (-1, 2)).T
        return float(np.degrees(np.arctan(bend * (start + leave)) - np.arctan(2 * bend * start)).max(initial=0))

    def hyperbola_miss(self, depth: float, velocity: float) -> float:
        model = Model([Layer([[0, 0], [6, 0]], velocity), Layer([[0, -depth]], 2 * velocity)])
        picks = rays.rays(model, program="reflection").picks
        assert picks is not None
        return float(np.abs(picks.computed_ms - 1000 * np.hypot(picks.x, 2 * depth) / velocity).max())

    def count(self, figure: int, paths: list[str]) -> list[int]:
        return [int(np.sum(self._picks(figure).extras["path"] == path)) for path in paths]

    def grazing_rays(self, figure: int) -> int:
        extras = self._picks(figure).extras
        return len(np.unique(extras["aim_x"][extras["boundary"] == 1]))

    def sinusoid_miss(self, level: float, amplitude: float, wavelength: float) -> float:
        """Of Fig. 8's first boundary from the sinusoid that its eleven points were taken on, in per cent."""
        x = np.linspace(0, 6, 601)
        true = level + amplitude * np.sin(2 * np.pi * x / wavelength)
        return float(100 * np.abs(self._sinusoid.elevation_at(x) - true).max() / amplitude)

    def coefficient_b_miss(self) -> float:
        """The printed b, which takes the gradient at j, less the b that we use; the worst on Fig. 8's boundary."""
        top = self._sinusoid
        return float(np.abs(top.gradients[1:] * np.diff(top.x) - top.coefficients[1]).max())

    def illustrations(self) -> Iterator[Illustration]:
        from fsip.report.rays.figure import rays_figure

        for number, result in self.figures.items():
            caption = f"Our model of the kind in his Fig. {number}. His own figure was not available to compare."
            yield Illustration(caption, rays_figure(replace(result, title=f"After Fig. {number}")).figure())

    @property
    def _sinusoid(self) -> Cubics:
        model = self.figures[8].model
        assert model is not None
        return cubic_tops(model)[1]

    def _picks(self, figure: int) -> Picks:
        picks = self.figures[figure].picks
        assert picks is not None
        return picks
