"""What the picker found wrong with a line, in words, file by file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import listed
from fsip.methods.picking.gather import Wavelet
from fsip.methods.picking.review import PickedRecord

_AILMENTS = {
    "dead": "traces that are dead, or hold only noise",
    "reversed": "traces of reversed polarity, which were picked upside down",
    "clipped": "clipped traces, whose first breaks still hold",
    "air_wave": "picks on the air wave, which were set aside",
}
_MOST_FILES = 30
# Of a trace's peak. A lobe lost on every record leaves the picks consistent and reciprocal, so only the noise can tell.
# Five real lines have at most 0.008; with noise added, they began to slip a lobe at 0.019.
_HIDING_NOISE = 0.015


def findings(line: Sequence[PickedRecord], shift_ms: Floats, wavelet: Wavelet) -> Iterator[str]:
    if not wavelet.is_polarity_sure:
        yield (
            "the first lobe is hard to tell from the noise, so all picks may be a lobe "
            f"({wavelet.period_ms / 2:.1f} ms) early or late; look at the gathers"
        )
    elif wavelet.noise > _HIDING_NOISE:
        yield (
            f"the noise is {100 * wavelet.noise:.1f} % of a typical trace's peak, enough to hide a weak first arrival, "
            f"so all picks may be late by a lobe ({wavelet.period_ms / 2:.1f} ms) or more; look at the gathers"
        )
    misplaced = [
        f"{each.record.file} (at {each.record.shot_x:g}, but heard near {each.heard_at:g})"
        for each in line
        if each.heard_at is not None
    ]
    if misplaced:
        yield (
            f"shots that are not where they are said to be, whose picks were set aside: {listed(misplaced)}; "
            "correct them with `shot_x` or `geometry`"
        )
    triggers = [
        f"{each.record.file} ({abs(shift):.1f} ms {'early' if shift > 0 else 'late'}: shift_ms {-shift:+.1f})"
        for each, shift in zip(line, shift_ms.tolist(), strict=True)
        if shift
    ]
    if triggers:
        yield (
            f"records that triggered early or late, whose picks were set aside: {listed(triggers, _MOST_FILES)}; "
            "to use them, give `geometry` a column shift_ms"
        )
    if repeats := list(_repeats(line)):
        yield f"shots repeated into the same geophones, which were all kept: {listed(repeats, _MOST_FILES)}"
    if muted := [each.record.file for each in line if each.muted.any()]:
        yield f"an air wave ahead of the first breaks was smoothed away in {listed(muted, _MOST_FILES)}"
    for name, what in _AILMENTS.items():
        files = [
            f"{each.record.file} ({channel_ranges(each.record.channel[getattr(each, name)])})"
            for each in line
            if getattr(each, name).any()
        ]
        if files:
            yield f"{what}, by channel: {listed(files, _MOST_FILES)}"


def channel_ranges(channels: Ints) -> str:
    """Such as "1-3 7"."""
    runs = np.split(channels, np.flatnonzero(np.diff(channels) != 1) + 1)
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs if len(run))


def _repeats(line: Sequence[PickedRecord]) -> Iterator[str]:
    layouts = defaultdict(list)
    for each in line:
        layouts[each.record.shot_x, each.record.x.tobytes()].append(each)
    for first, *again in layouts.values():
        for each in again:
            apart = np.abs(each.time_ms - first.time_ms)[each.sound & first.sound]
            how = f" (picks {np.median(apart):.1f} ms apart)" if len(apart) else ""
            yield f"{each.record.file} repeats {first.record.file}{how}"
