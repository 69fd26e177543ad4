"""Writing a survey as a deck: in fixed columns where every value fits exactly, and otherwise as lists."""

import string
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fsip.core.cards import Cards, GeophoneCard, ShotCard, SpreadCard
from fsip.core.errors import InputError, printable
from fsip.core.groups import group_index
from fsip.core.survey import MOST_PICKS, UNASSIGNED, UNUSED, Survey
from fsip.formats.deck.card import CONTROL, GEOPHONE, LAST_COLUMN, SHOT, SPREAD, VELOCITY, CardFormat
from fsip.formats.deck.read import DECIMALS, shifted
from fsip.formats.picks.companions import RECORD_COLUMNS
from fsip.formats.text.numerals import shortest

_Field = str | float | None
_Card = tuple[CardFormat, Sequence[_Field]]
# For each spread and geophone card, its picks: the shot's place in the spread, and the pick's index.
_Seating = list[list[dict[int, int]]]


def deck_text(survey: Survey) -> tuple[str, list[str]]:
    losses = _losses(survey)
    survey = survey.select(~np.isnan(survey.time_ms)) if not np.isnan(survey.time_ms).all() else survey
    cards = survey.cards
    seating = cards and _seating(survey, cards)
    if not cards or not seating:
        if cards:
            losses.append("the picks no longer match the deck that they came from, so its cards were made afresh")
        survey, cards = _with_new_cards(survey)
        seating = _seating(survey, cards)
        assert seating is not None
    if sum(len(spread.shots) * len(spread.geophones) for spread in cards.spreads) > 10 * MOST_PICKS:
        raise InputError("found too many shots and geophones in one spread for a deck; write a table or an sgt file")
    if cards.layers:
        cards = replace(cards, layers=max(cards.layers, int(survey.layer.max())))

    deck = list(_deck(survey, cards, seating))
    title = printable(survey.title).strip()
    lines = [_fixed(layout, fields) for layout, fields in deck]
    if len(title) > LAST_COLUMN or not all(lines):
        lines = [",".join(map(_listed, fields)).rstrip(",") for _, fields in deck]
    return "\n".join([title, *lines]) + "\n", losses


def _losses(survey: Survey) -> list[str]:
    extras = [name for name in survey.extras if name not in RECORD_COLUMNS]
    held = {
        "pick errors": not np.isnan(survey.error_ms).all(),
        f"the columns {', '.join(extras)}": extras,
        f"{np.isnan(survey.time_ms).sum():,} picks without a time": np.isnan(survey.time_ms).any(),
        "spreads for only some of the picks": survey.spread.min() < 0 <= survey.spread.max(),
        "the length unit (read it with `unit='m'`)": survey.unit != "ft",
    }
    lost = [what for what, given in held.items() if given]
    return [f"a deck cannot hold {'; '.join(lost)}"] if lost else []


def _with_new_cards(survey: Survey) -> tuple[Survey, Cards]:
    """Cards for the survey's geometry, and the survey numbered to match them."""
    spread = group_index(survey.spread if (survey.spread >= 0).all() else np.zeros(len(survey)))
    shot = group_index(spread, survey.shot_x, survey.shot_y, survey.shot_z, survey.shot_depth, survey.shot)
    shots: list[list[ShotCard]] = [[] for _ in range(spread.max() + 1)]
    for at in np.unique(shot, return_index=True)[1].tolist():
        listed = shots[spread[at]]
        z, x, y, depth = (float(each[at]) for each in (survey.shot_z, survey.shot_x, survey.shot_y, survey.shot_depth))
        name = string.ascii_uppercase[len(listed)] if len(listed) < 26 else f"S{len(listed) + 1}"
        listed.append(ShotCard(name, z, x, y, depth))

    # A geophone picked twice for one shot needs a second card.
    place_index = group_index(spread, survey.x, survey.y, survey.z)
    pair = group_index(place_index, shot)
    repeats = np.zeros(place_index.max() + 1, dtype=np.int64)
    np.maximum.at(repeats, place_index, np.bincount(pair)[pair])
    geophones: list[list[GeophoneCard]] = [[] for _ in shots]
    for at in np.repeat(np.unique(place_index, return_index=True)[1], repeats).tolist():
        row = geophones[spread[at]]
        row.append(GeophoneCard(len(row) + 1, float(survey.z[at]), float(survey.x[at]), float(survey.y[at])))

    spreads = [SpreadCard(str(at + 1), 0.0, tuple(shots[at]), tuple(geophones[at])) for at in range(len(shots))]
    # A count of 0 layers leaves them, and the spreads, to be worked out.
    settled = UNASSIGNED not in survey.layer and (
        (survey.spread >= 0).all() or len(survey) == len(repeats) * len(shots[0])
    )
    return survey.replace(spread=spread, shot=shot), Cards(2 if settled else 0, tuple(spreads))


def _seating(survey: Survey, cards: Cards) -> _Seating | None:
    """Where each pick goes, or None if one has no place on these cards."""
    shots, seats = [], {}
    for index, spread in enumerate(cards.spreads):
        for at, shot in enumerate(spread.shots):
            shots.append((at, (index, shifted(shot.x, spread.shift), shot.y, shot.elevation, shot.depth)))
        repeats: Counter[tuple[float, ...]] = Counter()
        for at, geophone in enumerate(spread.geophones):
            place = (shifted(geophone.x, spread.shift), geophone.y, geophone.elevation)
            seats[index, place, repeats[place]] = at
            repeats[place] += 1

    seating: _Seating = [[{} for _ in spread.geophones] for spread in cards.spreads]
    sources = np.column_stack([survey.spread, survey.shot_x, survey.shot_y, survey.shot_z, survey.shot_depth]).tolist()
    places = map(tuple, np.column_stack([survey.x, survey.y, survey.z]).tolist())
    taken: Counter[tuple[int, tuple[float, ...]]] = Counter()
    for pick, (number, source, place) in enumerate(zip(survey.shot.tolist(), sources, places, strict=True)):
        seat = seats.get((source[0], place, taken[number, place]))
        if seat is None or number >= len(shots) or shots[number][1] != tuple(source):
            return None
        taken[number, place] += 1
        seating[int(source[0])][seat][shots[number][0]] = pick
    return seating


def _deck(survey: Survey, cards: Cards, seating: _Seating) -> Iterator[_Card]:
    scales = [scale or None for scale in (cards.elevation_scale, cards.distance_scale, cards.time_scale)]
    datum = [value for x, z in cards.datum or ((None, None),) * 2 for value in (z, x)]
    counts = [len(cards.spreads), cards.exit, cards.layers, len(cards.velocities)]
    yield CONTROL, [*counts, *scales, *datum, int(cards.fill) or None]
    for card in cards.velocities:
        yield VELOCITY, [card.layer, *(value for pair in zip(card.crossing, card.along, strict=True) for value in pair)]
    for spread, seats in zip(cards.spreads, seating, strict=True):
        yield SPREAD, [spread.name, len(spread.shots), len(spread.geophones), spread.shift]
        for shot in spread.shots:
            yield (
                SHOT,
                [shot.name, shot.elevation, shot.x, shot.y, shot.depth, shot.uphole_ms or None, shot.added_ms or None],
            )
        for geophone, picks in zip(spread.geophones, seats, strict=True):
            fields: list[_Field] = [geophone.number, geophone.elevation, geophone.x, geophone.y]
            for at, shot in enumerate(spread.shots):
                fields += _time_and_layer(survey, picks[at], shot) if at in picks else (None, None)
            yield GEOPHONE, fields


def _time_and_layer(survey: Survey, pick: int, shot: ShotCard) -> tuple[_Field, _Field]:
    time, layer = float(np.nan_to_num(survey.time_ms[pick])), int(survey.layer[pick])
    if time and shot.added_ms:
        time = round(time - shot.added_ms, DECIMALS) or 10.0 ** -(DECIMALS + 1)  # 0 would read as a blank
    # Time 0 with layer 0 is no pick at all. No method uses a zero time, whatever its layer.
    return time, UNASSIGNED if not time and layer == UNUSED else layer


def _fixed(layout: CardFormat, fields: Sequence[_Field]) -> str:
    """The card in fixed columns, or nothing if it does not fit them."""
    texts = [_punched(*each) for each in zip(fields, layout.kinds, layout.widths, strict=False)]
    fits = len(fields) <= len(texts) and all(
        len(text) == width for text, width in zip(texts, layout.widths, strict=False)
    )
    return (" " * layout.skip + "".join(texts)).rstrip() if fits else ""


def _punched(field: _Field, kind: str, width: int) -> str:
    if field is None or isinstance(field, str):
        return (field or "").rjust(width)
    text = shortest(field)
    if kind == "F" and text.lstrip("-").isdigit():
        text += next((ending for ending in (".0", ".") if len(text + ending) <= width), "")
    return text.rjust(width)


def _listed(field: _Field) -> str:
    if isinstance(field, str):
        return f'"{field}"' if " " in field or "," in field else field
    return "" if field is None else shortest(field)
