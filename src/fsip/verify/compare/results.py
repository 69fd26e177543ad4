"""Where two results first differ."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from fsip.core.arrays import LARGEST_VALUE, require_whole
from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.formats.results import depth_table
from fsip.formats.results.result_file import read_result
from fsip.formats.text.decoding import ZIP_MARK, decode, read_bytes
from fsip.formats.text.sheet import Sheet, read_sheet
from fsip.verify.compare.checks import Check, Tolerance, check_values
from fsip.verify.compare.comparison import LISTING, Comparison
from fsip.verify.compare.listings import compare_listings
from fsip.verify.compare.rows import RowPairing
from fsip.verify.compare.sides import POSITIONS, Side, family, result_side, table_side

RTOL = 1e-4
ATOL = 1e-6
MOST_LAST_DIGITS = 1_000_000
_PAGE_HEADING = re.compile(r"\bPAGE +1\s*$")


def compare(
    a: Any,
    b: Any,
    *,
    rtol: float | None = None,
    atol: float | None = None,
    tolerances: Mapping[str, float | str] | None = None,
    only: Iterable[str] | None = None,
    last_digit: int | None = None,
    names: tuple[str, str] = ("A", "B"),
) -> Comparison:
    """Compare two results stage by stage, a result with a table, or two listings line by line.

    Two values agree if |a - b| <= atol + rtol * max(|a|, |b|). Differing shapes, a value that only one side
    has, and a comparison with no values in it never agree. Stations are matched by x, and picks by their shot
    and geophone, so their order does not count.

    Parameters
    ----------
    a, b : Result, mapping, tuple, str or path-like
        A result; a dict or data frame of arrays named as the result's stages are; the pair (x, depth); or a file
        that holds a result, a table or a listing.
    rtol, atol : float, optional
        By default 1e-4 and 1e-6.
    tolerances : mapping, optional
        In their place for some stages, as in {"depth": 0.05, "velocity_2": "1%"}.
    only : iterable of str, optional
        The stages to compare. "depth" stands for depth_1, depth_2 and so on.
    last_digit : int, optional
        For listings, by how many units a number's last printed digit may differ. By default 0.
    names : tuple of str, optional
        What the report calls the two.

    Returns
    -------
    Comparison
        True if they agree. `first` is the first stage that differs, with its `stage`, the worst station's `x` and
        the `size` of the difference there. Printing it gives the report, `plot()` the figure and `to_dict()` the
        table of stages.

    Examples
    --------
    >>> result = fsip.first_arrivals(fsip.Model.level([5], [500, 2000]), fsip.Survey(0, [10, 40]))
    >>> comparison = fsip.compare(result, {"x": [10, 40], "depth": [5, 5.5]})
    >>> bool(comparison), comparison.first.stage, comparison.first.x, comparison.first.size
    (False, 'depth_1', 40.0, 0.5)
    """
    if not isinstance(names, tuple | list) or len(names) != 2:
        raise InputError(f"names: found {names!r:.40}, expected a name for each of the two sides")
    chosen, tolerances = stage_options(only, tolerances)
    first, second = _opened(a), _opened(b)
    texts = [side for side in (first, second) if isinstance(side, Sheet)]
    if len(texts) == 2 and (last_digit is not None or not any(map(_is_table, texts))):
        if rtol is not None or atol is not None or tolerances or only is not None:
            raise InputError("found a tolerance or `only` with two listings, expected `last_digit` or nothing")
        return _of_listings(first, second, require_whole(last_digit or 0, "last_digit", 0, MOST_LAST_DIGITS), names)
    if last_digit is not None:
        raise InputError("found `last_digit`, which is for two listings; expected `rtol`, `atol` or `tolerances`")
    usual = Tolerance(_amount(RTOL if rtol is None else rtol, "rtol"), _amount(ATOL if atol is None else atol, "atol"))
    special = {stage: _tolerance(value, stage) for stage, value in tolerances.items()}
    if isinstance(first, Result):
        left = _side(first, names[0], None)
        right = _side(second, names[1], left)
    else:
        right = _side(second, names[1], None)
        left = _side(first, names[0], right)
    return _of_sides(left, right, usual, special, chosen)


def stage_options(
    only: Iterable[str] | None, tolerances: Mapping[str, float | str] | None
) -> tuple[list[str] | None, Mapping[str, float | str]]:
    """`only` as a list, though it be one name, and `tolerances` as a mapping."""
    if not isinstance(tolerances, Mapping | None):
        expected = 'a tolerance for each stage, as in {"depth": 0.05}; rtol and atol are for all stages'
        raise InputError(f"tolerances: found {tolerances!r:.40}, expected {expected}")
    return None if only is None else [only] if isinstance(only, str) else list(only), tolerances or {}


def _opened(given: Any) -> Any:
    """A file as a Result or as lines of text; anything else as it is."""
    if not isinstance(given, str | PathLike):
        return given
    data = read_bytes(given)
    if not data.startswith(ZIP_MARK) and decode(data, str(given)).text.lstrip().startswith("{"):
        return read_result(given)
    return read_sheet(given)


def _is_listing(sheet: Sheet) -> bool:
    return any(_PAGE_HEADING.search(line[-200:]) for line in sheet.lines[:3])


def _is_table(sheet: Sheet) -> bool:
    return not _is_listing(sheet) and depth_table.recognise(sheet)


def _side(given: Any, name: str, other: Side | None) -> Side:
    if isinstance(given, Result):
        return result_side(given, name)
    if not isinstance(given, Sheet):
        return table_side(given, name, other)
    if _is_listing(given):
        message = "found a listing, expected a result saved with --json or a table; a listing compares with a listing"
        raise InputError(message, given.source)
    table = depth_table.read(given)
    side = table_side(table.columns, name, other)
    side.unit, side.from_file = table.unit, True
    return side


def _amount(value: Any, name: str) -> float:
    try:
        amount = float(value)
    except (TypeError, ValueError):
        amount = math.nan
    if not 0 <= amount <= LARGEST_VALUE:
        raise InputError(f"{name}: found {value!r:.40}, expected a number of 0 or more")
    return amount


def _tolerance(value: float | str, stage: str) -> Tolerance:
    name = f"tolerance for {stage}"
    if isinstance(value, str) and value.endswith("%"):
        return Tolerance(_amount(value[:-1], name) / 100, 0.0)
    return Tolerance(0.0, _amount(value, name))


def _of_listings(a: Sheet, b: Sheet, last_digit: int, names: tuple[str, str]) -> Comparison:
    differences = compare_listings("\n".join(a.lines), "\n".join(b.lines), last_digit=last_digit)
    checks = [Check(LISTING, said, beyond=1) for said in differences] or [Check(LISTING, compared=len(a.lines))]
    return Comparison(names, tuple(checks))


def _of_sides(a: Side, b: Side, usual: Tolerance, special: dict[str, Tolerance], only: list[str] | None) -> Comparison:
    lead, other = (b, a) if b.method and not a.method else (a, b)
    everything = list(dict.fromkeys([*lead.stages, *other.stages]))
    for name in [*special, *(only or ())]:
        if not any(name in (stage, family(stage)) for stage in everything):
            raise InputError(f"found the stage {name!r:.40}, expected one of {_listed(everything)}")
    stages, notes = _stages_to_compare(lead, other, everything, only)
    if a.unit and b.unit and a.unit != b.unit:
        notes.append(f"{a.name} is labelled {a.unit} and {b.name} {b.unit}; the numbers were compared as they stand")
    rows = RowPairing(a, b)
    checks = []
    for stage in stages:
        if stage not in a.stages or stage not in b.stages:
            checks.append(_one_sided(stage, *((a, b) if stage in a.stages else (b, a))))
        elif ragged := rows.ragged(stage):
            checks.append(Check(stage, ragged))
        else:
            tolerance = special.get(stage) or special.get(family(stage)) or usual
            first, second, places = rows.paired(stage)
            checks.append(check_values(stage, first, second, (a.name, b.name), places, tolerance, stage in POSITIONS))
    if not any(check.problem or (check.compared and check.stage not in POSITIONS) for check in checks):
        checks.append(Check("values", "The two have no values in common, so nothing was compared"))
    return Comparison((a.name, b.name), tuple(checks), tuple(notes), a.unit or b.unit)


def _stages_to_compare(
    lead: Side, other: Side, everything: list[str], only: list[str] | None
) -> tuple[list[str], list[str]]:
    """`lead` is a result, if either is."""
    if only is not None:
        return [stage for stage in everything if stage in only or family(stage) in only], []
    if lead.method and other.method:
        if lead.method == other.method:
            return [stage for stage in everything if stage not in lead.on_request | other.on_request], []
        note = f"{lead.method} and {other.method} have different stages, so only their sections were compared"
        return [stage for stage in everything if stage in lead.section | other.section], [note]
    shared = lead.stages.keys() & other.stages.keys()
    tables = [side for side in (lead, other) if not side.method]
    # An array that a table gives whole must have every column; and a misspelt name in code must not pass unseen.
    whole = {family(stage) for side in tables for stage in side.stages if family(stage) in side.whole}
    named = {stage for side in tables for stage in side.stages if not side.from_file and stage not in POSITIONS}
    stages = [stage for stage in everything if stage in shared | named or family(stage) in whole]
    strays = [stage for stage in everything if stage not in stages and any(stage in side.stages for side in tables)]
    return stages, [f"only one side has {_listed(strays)}, which was not compared"] * bool(strays)


def _one_sided(stage: str, having: Side, lacking: Side) -> Check:
    kin = [name for name in lacking.stages if family(name) == family(stage)] or list(lacking.stages)
    said = f"{having.name} has {stage} and {lacking.name} does not; it has {_listed(kin) or 'nothing'}"
    return Check(stage, said, missing=int(np.isfinite(having.stages[stage]).sum()))


def _listed(stages: list[str]) -> str:
    return ", ".join(stage[:40] for stage in stages[:60]) + ", ..." * (len(stages) > 60)
