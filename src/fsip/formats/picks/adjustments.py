"""What the caller knows and the file does not: a delay in every time, the ground, and a tape laid along the slope."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, Floats, as_floats
from fsip.core.errors import InputError, counted
from fsip.core.survey import Survey
from fsip.formats.text.decoding import Readable

_DECIMALS = 6


def adjusted(
    survey: Survey, *, shift_ms: float = 0.0, along_slope: bool = False, topography: Readable | None = None
) -> Survey:
    shift = as_floats(shift_ms, "`shift_ms`")
    if shift.ndim or not abs(shift) <= LARGEST_VALUE:
        raise InputError(f"`shift_ms`: found {shift_ms!r}, expected a number")
    if topography is not None:
        from fsip.formats.picks.topography import with_topography

        survey = with_topography(survey, topography, along_slope=along_slope)
    elif along_slope:
        survey = levelled(survey)
    return _shifted(survey, float(shift)) if shift else survey


def levelled(survey: Survey, ground: tuple[Floats, Floats] | None = None) -> Survey:
    """With horizontal x in place of distances taped over the `ground`, which by default is the survey's own.

    The geophone nearest to x = 0 keeps its x.
    """
    if not survey.has_elevations:
        raise InputError(
            "found `along_slope` and no elevations, expected them in the file or as `topography`", survey.source
        )
    # Between geophones, a shot's own elevation may be a guess or a hole's.
    beyond = (survey.shot_x < survey.station_x[0]) | (survey.shot_x > survey.station_x[-1])
    tape, first = np.unique(np.append(survey.station_x, survey.shot_x[beyond]), return_index=True)
    z = np.append(survey.station_z, survey.shot_z[beyond])[first]
    if ground:
        tape = np.union1d(tape, ground[0])
        z = np.interp(tape, *ground)
    step, rise = np.diff(tape), np.diff(z)
    if (cliff := np.abs(rise) >= step).any():
        at = cliff.argmax()
        raise InputError(
            f"found a rise of {rise[at]:.6g} between x = {tape[at]:.10g} and {tape[at + 1]:.10g}, expected less than "
            "the distance, if that was taped `along_slope`",
            survey.source,
        )
    level = np.append(0, np.cumsum(np.sqrt(step**2 - rise**2)))
    origin = survey.station_x[np.abs(survey.station_x).argmin()]
    return with_level_x(survey, tape, level + origin - np.interp(origin, tape, level))


def with_level_x(survey: Survey, tape: Floats, level: Floats) -> Survey:
    """With each x moved from its place among `tape` to that among `level`."""

    def moved(x: Floats) -> Floats:
        return np.round(x + np.interp(x, tape, level - tape), _DECIMALS)

    x = moved(survey.x)
    note = (
        f"distances were taken as taped along the slope, and made horizontal: the geophones span {np.ptp(x):.6g} "
        f"{survey.unit}, not {np.ptp(survey.x):.6g}"
    )
    survey = with_cards_changed(survey, "x", moved)
    return survey.replace(x=x, shot_x=moved(survey.shot_x), notes=(*survey.notes, note))


def with_cards_changed(survey: Survey, name: str, value_at: Callable[[Floats], Floats]) -> Survey:
    """With the x or the elevation on a deck's shot and geophone cards set from their place on the line."""
    if not survey.cards:
        return survey
    spreads = []
    for spread in survey.cards.spreads:
        changed = {}
        for kind in ("shots", "geophones"):
            cards = getattr(spread, kind)
            values = value_at(np.array([card.x + spread.shift for card in cards])) - spread.shift * (name == "x")
            changed[kind] = tuple(
                replace(card, **{name: value}) for card, value in zip(cards, values.tolist(), strict=True)
            )
        spreads.append(replace(spread, shots=changed["shots"], geophones=changed["geophones"]))
    return survey.replace(cards=replace(survey.cards, spreads=tuple(spreads)))


def _shifted(survey: Survey, shift_ms: float) -> Survey:
    """Programs write 0 or -1 for a trace with no pick, and a shift must not make a pick of that."""
    unpicked = np.isin(survey.time_ms, (0, -1)) & (survey.x != survey.shot_x) & (shift_ms > 0)
    note = f"{shift_ms:+g} ms was added to every time"
    note += f" but the 0 or -1 of {counted(int(unpicked.sum()), 'trace')} with no pick" * bool(unpicked.any())
    time_ms = np.where(unpicked, survey.time_ms, np.round(survey.time_ms + shift_ms, 10))
    return survey.replace(time_ms=time_ms, notes=(*survey.notes, note))
