"""Writing on a section: each label goes where it fits and covers no other. The work is in points on the page."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from fsip.core.arrays import Flags, Floats
from fsip.core.section import Body
from fsip.report.panels.common import INK, fonts_for

_LAYER_SIZES, _CONTOUR_SIZES = (6.8, 8.5), (6.0, 7.0)  # in a narrow panel and in a wide one
_PANEL_WIDTHS = (330, 560)
_LETTER_WIDTH = 0.6  # of the font's size, on average
_PLACES_TRIED = 61
_OFF_CENTRE = np.abs(np.linspace(-1, 1, _PLACES_TRIED))
_AMPLE = 18.0  # room around a label, beyond which only its being central counts
_STEEPEST = 0.7  # slope at which a layer's label is still easy to read
_LEADER = 21.0  # from a layer's label to the ground or the floor, if it stands outside
_BESIDE_LEADER = 6.0  # to clear a shot's star
_ROOM_FOR_CONTOURS = 3.0  # labels, one above another
_ON_TOP = 7


class Lettering:
    """Make it once the panel has its size and limits."""

    def __init__(self, panel: Axes) -> None:
        assert panel.figure is not None
        panel.apply_aspect()
        self._panel = panel
        per_pixel = 72 / panel.figure.dpi
        self._origin = panel.transData.transform((0, 0)) * per_pixel
        self._scale = np.diag(panel.transData.get_matrix())[:2] * per_pixel
        self._frame = panel.bbox.get_points() * per_pixel
        width = np.ptp(self._frame[:, 0])
        self._layer_size = float(np.interp(width, _PANEL_WIDTHS, _LAYER_SIZES))
        self._contour_size = float(np.interp(width, _PANEL_WIDTHS, _CONTOUR_SIZES))
        self._taken = np.empty((0, 3))  # circles: x, y and radius

    @property
    def thinnest_for_contours(self) -> float:
        """In the section's unit. In a thinner layer, contours and their labels would crowd the interfaces."""
        return float(_ROOM_FOR_CONTOURS * self._contour_size / self._scale[1])

    def keep_clear(self, line: Floats, margin: float) -> None:
        """No later label comes within `margin` points of this polyline."""
        if len(line):
            self._take(_evenly(self._on_page(line), 4.0), margin)

    def in_layer(self, text: str, bodies: list[Body], ground: Floats, floor: Floats) -> bool:
        """Along the layer; or else above `ground` or below `floor`, with a leader. False if there is no room."""
        first = max(self._page_x(bodies[0].x[0]), self._frame[0, 0])
        last = min(self._page_x(bodies[-1].x[-1]), self._frame[1, 0])
        centres = np.linspace(first, last, _PLACES_TRIED + 2)[1:-1]
        if first >= last or not np.greater(*self._edges(bodies, centres)).any():
            return True  # the layer is out of sight
        two_lines = text.replace(" at top", "\nat top") if " at top" in text else text.replace(": ", ":\n", 1)
        forms = list(dict.fromkeys([text, two_lines]))
        ways = product((False, True), (False, True), forms)
        return any(self._within(form, bodies, centres, tilted, over_lines) for over_lines, tilted, form in ways) or any(
            self._outside(form, bodies, centres, ground, floor) for form in forms
        )

    def _within(self, text: str, bodies: list[Body], centres: Floats, tilted: bool, over_lines: bool) -> bool:
        along, radius = _outline(text, self._layer_size)
        x = centres[:, None] + along
        top, base = self._edges(bodies, x)
        slope = np.clip((top + base) / 2 @ along / (along @ along), -_STEEPEST, _STEEPEST) * tilted
        rise = slope[:, None] * along
        high, low = (top - rise).min(axis=1), (base - rise).max(axis=1)
        spare = (high - low) / np.hypot(1, slope) - 2 * radius
        chains = np.stack([x, (high + low)[:, None] / 2 + rise], axis=-1)
        fits = (spare > 0) & self._free(chains, radius, over_lines)
        if fits.any():
            merit = np.minimum(spare, _AMPLE) - 0.7 * _AMPLE * _OFF_CENTRE
            self._write(text, chains[np.argmax(np.where(fits, merit, -np.inf))], self._layer_size, radius, boxed=True)
        return bool(fits.any())

    def _outside(self, text: str, bodies: list[Body], centres: Floats, ground: Floats, floor: Floats) -> bool:
        top, base = self._edges(bodies, centres)
        along, radius = _outline(text, self._layer_size)
        (left, bottom), (right, ceiling) = self._frame[0] + 1.3 * radius, self._frame[1] - 1.3 * radius
        x = np.clip(centres, left + along[-1], right - along[-1])[:, None] + along
        above = np.interp(x, *self._on_page(ground).T).max(axis=1) + _LEADER
        below = np.interp(x, *self._on_page(floor).T).min(axis=1) - _LEADER
        heights = np.clip([above, below], bottom, ceiling)
        pushed = np.abs(heights - [above, below])  # by the frame, toward the section
        chains = np.stack(np.broadcast_arrays(x, heights[..., None]), axis=-1)
        middle = (top + base) / 2
        # A short leader, to where the layer is thick, and through nothing.
        cost = np.abs(heights - middle) - 2 * (top - base) + 10 * _OFF_CENTRE + 4 * pushed
        ends = np.minimum(heights, middle)[..., None], np.maximum(heights, middle)[..., None]
        at, up = self._taken[:, :2].T
        cost += _LEADER * ((np.abs(centres[:, None] - at) < _BESIDE_LEADER) & (ends[0] < up) & (up < ends[1])).any(
            axis=-1
        )
        cost[1] += 2 * _LEADER * (bodies[0].layer == 1)
        fits = (top > base) & (pushed < _LEADER - radius) & self._free(chains, radius)
        if not fits.any():
            return False
        side, best = divmod(int(np.argmin(np.where(fits, cost, np.inf))), _PLACES_TRIED)
        leader = np.array([[centres[best], heights[side, best]], [centres[best], middle[best]]])
        self._panel.plot(*self._in_data(leader).T, "-o", color=INK, lw=0.6, ms=2, markevery=[1], zorder=_ON_TOP - 1)
        self._take(_evenly(leader, 4.0), 2)
        self._write(text, chains[side, best], self._layer_size, radius, boxed=True)
        return True

    def on_line(self, text: str, line: Floats, colour: str = INK, *, at_any_cost: bool = False) -> bool:
        """Along a straight, free stretch of the line, near its middle. False if there is none."""
        width, radius = _LETTER_WIDTH * self._contour_size * len(text), 0.6 * self._contour_size
        points = _evenly(self._on_page(line), radius)
        count = min(int(width / radius) + 1, len(points))
        if len(points) < width / radius + 2 and not at_any_cost:
            return False
        stretches = np.lib.stride_tricks.sliding_window_view(points, count, axis=0).swapaxes(1, 2)
        chains = np.linspace(stretches[:, 0], stretches[:, -1], count, axis=1)
        bend = np.linalg.norm(stretches - chains, axis=-1).max(axis=1)
        free = self._free(chains, radius)
        if not (free.any() or (at_any_cost and self._inside(chains, 0).any())):
            return False
        cost = bend + 2 * np.abs(np.linspace(-1, 1, len(chains))) + 1e3 * ~free + 1e6 * ~self._inside(chains, 0)
        self._write(text, chains[np.argmin(cost)], self._contour_size, radius, colour=colour)
        return True

    def _write(
        self, text: str, chain: Floats, size: float, radius: float, colour: str = INK, boxed: bool = False
    ) -> None:
        start, end = self._in_data(chain[[0, -1]])
        across, up = chain[-1] - chain[0]
        run, rise = (end - start) * (1 if across + 0.05 * up > 0 else -1)  # to be read rightward, or else upward
        x, z = (start + end) / 2
        self._panel.text(
            x,
            z,
            text,
            fontsize=size,
            color=colour,
            ha="center",
            va="center" if "\n" in text else "center_baseline",
            family=fonts_for(text),
            rotation=float(np.degrees(np.arctan2(rise, run))),
            rotation_mode="anchor",
            transform_rotates_text=True,
            parse_math=False,
            zorder=_ON_TOP,
            in_layout=False,
            bbox={"boxstyle": "round,pad=0.16", "fc": "white", "ec": "none", "alpha": 0.8} if boxed else None,
            path_effects=[] if boxed else [withStroke(linewidth=2.2, foreground="white", alpha=0.9)],
        )
        self._take(chain, radius + 1)

    def _edges(self, bodies: list[Body], x: Floats) -> tuple[Floats, Floats]:
        """The layer's top and base within the frame; NaN where it is absent."""
        edges = np.full((2, *x.shape), np.nan)
        for body in bodies:
            for edge, z in zip(edges, (body.top, body.base), strict=True):
                across, up = self._on_page(np.column_stack([body.x, z])).T
                found = np.interp(x, across, up, np.nan, np.nan)
                np.copyto(edge, np.clip(found, *self._frame[:, 1]), where=np.isfinite(found))
        return edges[0], edges[1]

    def _inside(self, chains: Floats, margin: float) -> Flags:
        return np.asarray(
            ((chains >= self._frame[0] + margin) & (chains <= self._frame[1] - margin)).all(axis=(-2, -1))
        )

    def _free(self, chains: Floats, radius: float, over_lines: bool = False) -> Flags:
        """With `over_lines`, whatever is kept clear by no margin may be covered."""
        free = self._inside(chains, radius)
        x, y, reach = self._taken[self._taken[:, 2] > 0].T if over_lines else self._taken.T
        for index in zip(*np.nonzero(free), strict=True):
            chain = chains[index]
            near = (x + reach > chain[:, 0].min() - radius) & (x - reach < chain[:, 0].max() + radius)
            free[index] = (np.hypot(chain[:, :1] - x[near], chain[:, 1:] - y[near]) >= reach[near] + radius).all()
        return free

    def _take(self, points: Floats, radius: float) -> None:
        self._taken = np.vstack([self._taken, np.column_stack([points, np.full(len(points), radius)])])

    def _on_page(self, points: Floats) -> Floats:
        return self._origin + self._scale * points

    def _page_x(self, x: float) -> float:
        return float(self._origin[0] + self._scale[0] * x)

    def _in_data(self, points: Floats) -> Floats:
        return (points - self._origin) / self._scale


def _outline(text: str, size: float) -> tuple[Floats, float]:
    """A layer's label as a chain of circles: how far each is from its middle, and their radius."""
    lines = text.split("\n")
    half = _LETTER_WIDTH * size * max(map(len, lines)) / 2
    radius = size * (0.12 + 0.6 * len(lines))
    return np.linspace(-half, half, max(3, int(2 * half / radius) + 1)), radius


def _evenly(points: Floats, spacing: float, most: int = 4000) -> Floats:
    """Points along a polyline, `spacing` apart unless that takes too many."""
    distance = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    at = np.linspace(0, distance[-1], int(min(distance[-1] / spacing, most)) + 2)
    return np.column_stack([np.interp(at, distance, column) for column in points.T])
