"""Choosing each refractor's window from the picks, and checking any window against them (section 3.2)."""

from collections.abc import Iterator

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.core.runs import run_ends
from fsip.methods.crp.branches import Branches
from fsip.methods.crp.coverage import cells_of, complete_pairs, pairs_over
from fsip.methods.crp.line import CrpLine
from fsip.methods.crp.places import stretches
from fsip.methods.crp.window import PHANTOM, Window

_MOST_OVERLAP = 16  # a wider window would smooth the velocity for little gain
_AMPLE_OVERLAP = 4  # a window this wide can spare an offset
_PURITIES = (0.95, 0.8, 0.5, 0.25)  # shares of an offset's picks on the refractor, tried in turn
_ENOUGH_COVER = 0.9  # of the best that any window gives
_PRECISE = 0.05  # standard error of one pair's velocity, as a share of it
_LEAST_CONTRAST = 1.2  # between the velocities of refractors that nobody asked for
_STRAY_PAIRS = 0.1  # a share of the pairs; fewer are ties at a crossover


def choose_windows(line: CrpLine, times: Floats, branches: Branches) -> tuple[list[Window], list[str]]:
    """A window for each refractor, down to the first that has none."""
    windows, found = [], len(branches.velocity)
    if found < 2:
        raise InputError(
            "the picks lie on one straight line from the shot, expected refracted arrivals too; "
            "give `layers` or `windows` if there are some",
            line.survey.source,
        )
    for layer in range(2, found + 1):
        window = _best_window(line, times, branches, layer)
        if window is None:
            break
        windows.append(window)
    if len(windows) == found - 1:
        return windows, []
    lacking = f"no shot pair has overlapping arrivals from layer {len(windows) + 2} at two stations"
    if not windows:
        raise InputError(
            f"{lacking}; CRP expects many evenly spaced shots, or else `windows` (`fsip.fit` takes any layout)",
            line.survey.source,
        )
    return windows, [f"{lacking}, so the section ends above it"]


def has_split_refractor(result: Result) -> bool:
    """Structure can make one refractor pass for two, but their difference times then give about one velocity."""
    assert result.stations is not None
    # A refractor that is nowhere faster than the one above it has no velocities at all.
    known = (speeds[np.isfinite(speeds)] for speeds in result.stations.velocity.T[1:])
    typical = np.array([np.median(speeds) if speeds.size else 0.0 for speeds in known])
    return bool((typical[1:] < _LEAST_CONTRAST * typical[:-1]).any())


def check_window(line: CrpLine, branches: Branches, window: Window, layer: int, lefts: Ints) -> Iterator[str]:
    """Warnings of picks, and of reciprocal times, that did not travel in `layer`."""
    found = branches.band[cells_of(window, lefts)]
    parts = {"picks": found[:, : 2 * window.nolap], "the reciprocal time": found[:, 2 * window.nolap :]}
    for name, layers in parts.items():
        stray = np.abs(layers - layer) > 0.5
        pairs = stray.any(axis=1)
        if pairs.sum() <= _STRAY_PAIRS * len(lefts):
            continue
        others = [f"layer {n:.0f}" if n > 1 else "the direct wave" for n in np.unique(np.round(layers[stray]))]
        advice = "" if name == "picks" else f"; `windows=[{(*window[:3], PHANTOM)}]` does without it"
        where = stretches(line.x, pairs_over(line, window, lefts[pairs]) > 0)
        yield (
            f"window {window} is for layer {layer}, but {pairs.sum():,} of its {len(lefts):,} pairs have {name} on "
            f"{' or '.join(others)}, which biases the depths at {where}{advice}"
        )


def _best_window(line: CrpLine, times: Floats, branches: Branches, layer: int) -> Window | None:
    """Of the windows that cover about the most stations: Bower's kind if it is precise enough, then the widest."""
    picks = np.isfinite(branches.band).sum(axis=0)
    share = (np.abs(branches.band - layer) <= 0.5).sum(axis=0) / np.where(picks, picks, np.nan)
    for purity in _PURITIES:
        nearest, farthest = _longest_run(share, purity)
        # Picks beside a crossover are the likeliest to be misjudged, and one that is Tab spoils its whole pair.
        if layer < len(branches.velocity) and farthest - 2 * nearest >= _AMPLE_OVERLAP:
            farthest -= 1
        windows = _windows_within(nearest, farthest)
        cover = {
            window: np.count_nonzero(pairs_over(line, window, complete_pairs(times, window))) for window in windows
        }
        most = max(cover.values(), default=0)
        if most:
            # Noise in ms, against the time that the refractor takes over one spacing.
            noise = branches.noise_ms * branches.velocity[layer - 1] / (1000 * line.spacing)
            good = [window for window, stations in cover.items() if stations >= _ENOUGH_COVER * most]
            return max(good, key=lambda w: (not w.phantom and _is_precise(w, noise), w.nolap, not w.phantom))
    return None


def _longest_run(share: Floats, purity: float) -> tuple[int, int]:
    """The first and last of the most consecutive offsets that are on the refractor. Unpicked offsets break no run."""
    offsets = np.flatnonzero(np.isfinite(share))
    edges = run_ends(share[offsets] >= purity)
    start, end = max(edges.tolist(), key=lambda run: run[1] - run[0], default=(0, 1))
    return int(offsets[start]), int(offsets[end - 1])


def _windows_within(nearest: int, farthest: int) -> Iterator[Window]:
    """Overlap midway between the shots, out to `nearest` from each. Beyond `farthest`, the shots need a phantom."""
    for nolap in range(2, min(farthest - nearest + 1, _MOST_OVERLAP) + 1):
        separation = 2 * nearest + nolap - 1
        yield Window(separation + 1, nearest + 1, nolap, phantom=True)
        if separation <= farthest:
            yield Window(separation + 1, nearest + 1, nolap)


def _is_precise(window: Window, noise: float) -> bool:
    """A slope through n even points has variance 12 / (n**3 - n); differences double it, and it is 2 / V."""
    return bool(noise * np.sqrt(6 / (window.nolap**3 - window.nolap)) <= _PRECISE)
