"""Writing a survey as a pick table or an sgt file."""

import csv
import io
from collections.abc import Iterator
from itertools import chain

import numpy as np

from fsip.core.arrays import Floats, Ints
from fsip.core.errors import InputError, counted, printable
from fsip.core.groups import group_index
from fsip.core.survey import UNASSIGNED, UNUSED, Survey
from fsip.formats.picks.companions import RECORD_COLUMNS
from fsip.formats.picks.map_line import MAP_COLUMNS, is_mapped
from fsip.formats.results.result_table import as_text
from fsip.formats.text.numerals import shortest

_SECONDS_DECIMALS = 13
_SAME_POSITION = 1e-3


def table_text(survey: Survey, delimiter: str) -> tuple[str, list[str]]:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    for row in _table_rows(survey):
        writer.writerow([cell if isinstance(cell, str) else shortest(cell) for cell in row])
    return text.getvalue(), _losses(survey, "a table")


def table_workbook(survey: Survey) -> tuple[bytes, list[str]]:
    from fsip.formats.text.workbook import MOST_ROWS, workbook_bytes

    if len(survey) >= MOST_ROWS:
        raise InputError(f"found {len(survey):,} picks, expected fewer than {MOST_ROWS:,} for a workbook; use CSV")
    rows = ([cell if cell == cell and cell != "" else None for cell in row] for row in _table_rows(survey))
    return workbook_bytes(rows), _losses(survey, "a table")


def sgt_text(survey: Survey) -> tuple[str, list[str]]:
    losses = _losses(survey, "an sgt file")
    survey = _as_pygimli_needs(survey, losses)
    x, z = np.concatenate([survey.shot_x, survey.x]), np.concatenate([survey.shot_z, survey.z])
    index = _position_index(x, z)
    first = np.unique(index, return_index=True)[1]
    columns = dict(zip("sg", np.split(index.astype(np.float64) + 1, 2), strict=True))
    if not np.isnan(survey.time_ms).all():
        columns["t"] = np.round(survey.time_ms / 1000, _SECONDS_DECIMALS)
    if not np.isnan(survey.error_ms).all():
        columns["err"] = np.round(survey.error_ms / 1000, _SECONDS_DECIMALS)
    if (survey.layer == UNUSED).any():
        columns["valid"] = (survey.layer != UNUSED).astype(np.float64)
    ours = _optional_columns(survey)
    if (survey.layer != UNASSIGNED).any():
        ours["layer"] = survey.layer.astype(np.float64)

    lines = [f"{len(first)} # shot/geophone points", "#x\ty", *_sgt_rows([x[first], z[first]])]
    lines += [f"{len(survey)} # measurements", "#" + "\t".join(columns | ours)]
    lines += _sgt_rows([*columns.values(), *ours.values()])
    # After a count of no topography points, where other programs have stopped reading.
    if labels := _labels(survey):
        lines += ["0", *(f"# {name}: {text}" for name, text in labels.items())]
    if ours:
        losses.append(f"sgt has no standard column for {', '.join(ours)}; fsip reads them back, other programs do not")
    if survey.shot_depth.any() or survey.y.any() or survey.shot_y.any():
        losses.append("pyGIMLi will take every shot and geophone to be on the ground and on the line")
    return "\n".join(lines) + "\n", losses


def _as_pygimli_needs(survey: Survey, losses: list[str]) -> Survey:
    """pyGIMLi inverts every row, valid or not, and stops at a time, a distance or an error of 0."""
    kept = survey.usable & ((survey.x != survey.shot_x) | (survey.z != survey.shot_z))
    if kept.any() and not kept.all():
        losses.append(
            f"left out {(~kept).sum():,} of {len(survey):,} picks, which pyGIMLi would use or stop at: those of layer "
            "0, with no time above 0, or at their shot; a table keeps them"
        )
        survey = survey.select(kept)
    if (unknown := np.isnan(survey.error_ms)).any() and not unknown.all():
        usual = float(np.nanmedian(survey.error_ms))
        losses.append(f"{counted(int(unknown.sum()), 'pick')} with no error got the others' median, {usual:.3g} ms")
        survey = survey.replace(error_ms=np.where(unknown, usual, survey.error_ms))
    return survey


def _position_index(x: Floats, z: Floats) -> Ints:
    """pyGIMLi merges positions within a millimetre, and then miscounts all that follow."""
    exact = group_index(x, z)
    first = np.unique(exact, return_index=True)[1]
    apart = np.hypot(np.diff(x[first]), np.diff(z[first])) >= _SAME_POSITION
    return np.append(0, np.cumsum(apart))[exact]


def _sgt_rows(columns: list[Floats]) -> Iterator[str]:
    rows = zip(*(values.tolist() for values in columns), strict=True)
    return ("\t".join([shortest(value) or "nan" for value in row]) for row in rows)


def _table_rows(survey: Survey) -> Iterator[tuple[str | float, ...]]:
    """The header comes first, as other programs expect, so the title and the unit get columns of their own."""
    columns = {"shot_x": survey.shot_x, "shot_z": survey.shot_z, "x": survey.x, "z": survey.z}
    columns |= {"time_ms": survey.time_ms, "layer": np.where(survey.layer == UNASSIGNED, np.nan, survey.layer)}
    if not np.isnan(survey.error_ms).all():
        columns["error_ms"] = survey.error_ms
    columns |= _optional_columns(survey)
    labels = _labels(survey)
    cells = [values.tolist() for values in columns.values()]
    traced = {name: survey.extras[name].tolist() for name in RECORD_COLUMNS if name in survey.extras}
    cells += [[as_text(cell) if isinstance(cell, str) else cell for cell in values] for values in traced.values()]
    cells += [[as_text(text)] + [""] * (len(survey) - 1) for text in labels.values()]
    return chain([(*columns, *traced, *labels)], zip(*cells, strict=True))


def _optional_columns(survey: Survey) -> dict[str, Floats]:
    columns = {"shot_depth": survey.shot_depth, "shot_offline": survey.shot_y, "offline": survey.y}
    columns["spread"] = np.where(survey.spread < 0, -1, survey.spread + 1.0) * (survey.spread >= 0).any()
    given = {name: values for name, values in columns.items() if values.any()}
    return given | ({name: survey.extras[name] for name in MAP_COLUMNS} if is_mapped(survey) else {})


def _labels(survey: Survey) -> dict[str, str]:
    labels = {"unit": survey.unit if survey.unit != "m" else "", "title": printable(survey.title).strip()}
    return {name: text for name, text in labels.items() if text}


def _losses(survey: Survey, target: str) -> list[str]:
    known = (*RECORD_COLUMNS, *(MAP_COLUMNS if is_mapped(survey) else ()))
    lost = [f"the column {name}" for name in survey.extras if name not in known]
    places = group_index(survey.spread, survey.shot_x, survey.shot_y, survey.shot_z, survey.shot_depth)
    if group_index(places, survey.shot).max() > places.max():
        lost.append("the difference between shots fired at one place")
    if cards := survey.cards:
        shots = [shot for spread in cards.spreads for shot in spread.shots]
        picked = group_index(survey.spread, survey.x, survey.y).max() + 1
        held = {
            "the velocity cards": cards.velocities,
            "the datum": cards.datum,
            "uphole times": any(shot.uphole_ms for shot in shots),
            f"EXIT {cards.exit}": cards.exit != 6,
            "plot scales and IFILL": cards.fill or cards.elevation_scale or cards.distance_scale or cards.time_scale,
            f"the count of {cards.layers} layers": cards.layers > max(survey.layer.max(), 0),
            "shots without picks": len(shots) > len(np.unique(survey.shot)),
            "geophones without picks": sum(len({(g.x, g.y) for g in s.geophones}) for s in cards.spreads) > picked,
            "the names of spreads and shots": True,
        }
        lost += [what for what, given in held.items() if given]
    return [f"{target} cannot hold {'; '.join(lost)}"] if lost else []
