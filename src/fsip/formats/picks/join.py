"""One line from several files, such as one for each shot."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fsip.core.errors import InputError
from fsip.core.groups import group_index
from fsip.core.survey import Survey
from fsip.formats.picks.companions import JOINED_BY
from fsip.formats.picks.map_line import is_mapped, project

_COLUMNS = ("shot_x", "x", "time_ms", "shot_z", "z", "shot_depth", "shot_y", "y", "layer", "error_ms", "line")


def joined(surveys: Sequence[Survey]) -> Survey:
    first = surveys[0]
    if len(surveys) == 1:
        return first
    names = [Path(each.source).name or f"file {at}" for at, each in enumerate(surveys, start=1)]
    for each, name in zip(surveys, names, strict=True):
        if each.unit != first.unit:
            found = f"lengths in {first.unit} in {names[0]} and in {each.unit} in {name}"
            raise InputError(f"found {found}, expected one unit to join them; `unit` labels them all")
        if is_mapped(each) != is_mapped(first):
            raise InputError(f"found map coordinates in only one of {names[0]} and {name}, expected both or neither")

    columns: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in surveys]) for name in _COLUMNS}
    part = np.repeat(np.arange(len(surveys)), [len(each) for each in surveys])
    if all((each.spread >= 0).all() for each in surveys):
        columns["spread"] = group_index(part, np.concatenate([each.spread for each in surveys]))
    shared = [name for name in first.extras if all(name in each.extras for each in surveys)]
    extras = {name: np.concatenate([each.extras[name] for each in surveys]) for name in shared}
    notes = _notes(surveys, names)
    if any("were projected" in note for each in surveys for note in each.notes):
        on_line, note = project(extras, first.unit)
        columns |= on_line
        notes = [*(each for each in notes if "were projected" not in each), note]
    level = np.array([not each.has_elevations for each in surveys])
    if level.any() and not level.all():
        x, known = np.unique(columns["x"][~level[part]], return_index=True)
        ground = columns["z"][~level[part]][known]
        for z, at in (("z", "x"), ("shot_z", "shot_x")):
            columns[z] = np.where(level[part], np.interp(columns[at], x, ground), columns[z])
        notes.append(f"{names[level.argmax()]} has no elevations, so they were taken from the other files")
    if any(each.cards for each in surveys):
        notes.append("joined decks keep their picks and layers, but not their options, velocity cards or uphole times")
    title = next((each.title for each in surveys if each.title), "")
    source = JOINED_BY.join(each.source for each in surveys if each.source)
    return Survey(**columns, extras=extras, title=title, unit=first.unit, source=source, notes=tuple(notes))


def _notes(surveys: Sequence[Survey], names: list[str]) -> list[str]:
    """Each under its file's name, unless it holds for them all."""
    common = set.intersection(*(set(each.notes) for each in surveys))
    pairs = ((name, note) for each, name in zip(surveys, names, strict=True) for note in each.notes)
    return list(dict.fromkeys(note if note in common else f"{name}: {note}" for name, note in pairs))
