"""Reading FSIP1's card deck, in fixed columns or as lists."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from fsip.core.cards import Cards, GeophoneCard, ShotCard, SpreadCard, VelocityCard
from fsip.core.errors import InputError, counted, printable
from fsip.core.survey import MOST_LAYERS, MOST_PICKS, UNASSIGNED, UNUSED, Survey
from fsip.formats.deck import card as card_reader
from fsip.formats.deck.card import CARD_WIDTH, LAST_COLUMN, Card, CardFormat, fits_columns, is_punctuated, list_spans
from fsip.formats.picks.options import ReadOptions
from fsip.formats.text.numerals import is_number
from fsip.formats.text.sheet import Sheet, quoted

MOST_SPREADS = 100_000
_LAST_EXIT = 6
_CARDS_IN_SAMPLE = 200
DECIMALS = 9  # so that a station reached through two spreads' shifts is one station
_PICK_FIELDS = ("spread", "shot", "line", "layer", "time_ms", "x", "y", "z", "shot_x", "shot_y", "shot_z", "shot_depth")
_SHOT_CARD = re.compile(r"""\s*["']?[A-Za-z]\w{0,7}["']?[\s,;]+[-+.0-9]+[\s,;]+[-+.0-9]""")


def recognise(sheet: Sheet) -> bool:
    """A control card at the top, and below it a card for a shot with a name."""
    cards = _sample(sheet)
    return any(map(_is_control, cards[:2])) and any(map(_SHOT_CARD.match, cards[2:30])) and _is_ragged(cards)


def resembles(sheet: Sheet) -> bool:
    """Either mark, for a file that is nothing else: a mistyped deck must still be reported as a deck."""
    cards = _sample(sheet)
    if any(map(_is_control, cards[:2])):
        return _is_ragged(cards) or len(cards) <= 3
    numbered = sum(bool(re.match(r"\s*\d+[\s,;]", text)) for text in cards)
    return any(map(_SHOT_CARD.match, cards[2:])) and _is_ragged(cards) and numbered > 2


def read(sheet: Sheet, options: ReadOptions) -> Survey:
    if options.time_unit not in (None, "ms"):
        raise InputError(f"found `time_unit='{options.time_unit}'`, but a deck's times are always milliseconds")
    if options.shots or options.spacing:
        raise InputError("found `shot_x` or `spacing`, but a deck's cards place its shots and geophones")
    hopper = _Hopper(sheet)
    control = hopper.take("control card", card_reader.CONTROL)
    spread_count = control.whole(0, "number of spreads", 1, MOST_SPREADS)
    cards = _settings(control)
    layers = cards.layers or MOST_LAYERS
    velocities = _velocity_cards(hopper, control.whole(3, "number of velocity cards", 0, layers), spread_count, layers)

    spreads: list[SpreadCard] = []
    picks = array("d")  # a list of tuples would take three times the memory
    first_shot = 0
    for index in range(spread_count):
        spreads.append(_spread(hopper, index, first_shot, layers, picks))
        first_shot += len(spreads[-1].shots)
    hopper.expect_end(spread_count)
    if not picks:
        raise InputError("found no times on the geophone cards, expected at least one pick", sheet.source)

    table = np.frombuffer(picks).reshape(-1, len(_PICK_FIELDS))
    table[:] = table[np.argsort(table[:, 1], kind="stable")]
    columns = dict(zip(_PICK_FIELDS, table.T, strict=True))
    survey = options.survey(sheet, columns, title=hopper.title, unit="ft", notes=hopper.notes())
    cards = replace(cards, spreads=tuple(spreads), velocities=velocities)
    return survey.replace(cards=cards) if cards.layers else _picks_only(survey, cards, control)


def _settings(control: Card) -> Cards:
    layers = control.whole(2, "number of layers", 0, MOST_LAYERS)
    if layers == 1:
        raise control.error(2, "number of layers", "2 or more")
    return Cards(
        layers=layers,
        spreads=(),
        exit=control.whole(1, "EXIT", 0, _LAST_EXIT),
        elevation_scale=control.not_negative(4, "elevation scale"),
        distance_scale=control.not_negative(5, "distance scale"),
        time_scale=control.not_negative(6, "time scale"),
        datum=_datum(control),
        fill=bool(control.whole(11, "IFILL", 0, 1)),
        line=control.line,
    )


def _picks_only(survey: Survey, cards: Cards, control: Card) -> Survey:
    """With 0 layers, a deck stands for a pick file: the layers, and a lone spread, are worked out as for one."""
    upholes = any(shot.uphole_ms for spread in cards.spreads for shot in spread.shots)
    if upholes or cards != Cards(0, cards.spreads, line=cards.line):
        raise control.error(2, "number of layers", "2 or more, as the deck gives more than picks")
    return survey.replace(spread=-1) if len(cards.spreads) == 1 else survey


def shifted(x: float, shift: float) -> float:
    return round(x + shift, DECIMALS) if shift else x


class _Hopper:
    """The deck's cards, taken one at a time."""

    def __init__(self, sheet: Sheet) -> None:
        self._source = sheet.source
        cards = list(_filled_cards(sheet))
        title = cards.pop(0)[1] if _has_title([text for _, text in cards[:3]]) else ""
        sample = [text for _, text in cards[:_CARDS_IN_SAMPLE]]
        # One decision for the deck, or a shifted card would pass for a list.
        self._fixed = 2 * sum(map(fits_columns, sample)) > len(sample)
        self._sequenced = _is_sequenced(sample)
        title = title[:LAST_COLUMN] if self._sequenced else title
        self.title = printable(title).strip().rstrip(",;").strip()
        self._cards = iter(cards)
        self._last_line = cards[-1][0] if cards else 1
        self._surplus: list[tuple[int, str]] = []

    def take(self, role: str, layout: CardFormat, needed: int = 0) -> Card:
        needed = needed or len(layout.widths)
        line, text = next(self._cards, (0, ""))
        if not line:
            raise InputError(f"the deck ends here; expected the {role}", self._source, self._last_line)
        if self._fixed and needed <= len(layout.widths) and not is_punctuated(text[:LAST_COLUMN]):
            card = card_reader.fixed_card(self._source, line, text, role, layout)
            for index in range(needed, len(card.spans)):
                if card.real(index, "unused field"):
                    raise card.error(index, "unused field", "a blank or 0; is a count above too small?")
            return card
        card = card_reader.list_card(self._source, line, text[:LAST_COLUMN] if self._sequenced else text, role, needed)
        surplus = (card.field(index) for index in range(needed, len(card.spans)))
        if found := next((field for field in surplus if field.strip("+-0.,")), ""):
            self._surplus.append((line, found))
        return card

    def expect_end(self, spreads: int) -> None:
        if left := list(self._cards):
            line, text = left[0]
            message = (
                f"found {counted(len(left), 'card')} left over, expected the deck to end after spread "
                f"{spreads}; check the counts of spreads, shots and geophones"
            )
            body = text[:LAST_COLUMN].rstrip()
            raise InputError(message, self._source, line, (len(body) - len(body.lstrip()) + 1, len(body)), text)

    def notes(self) -> list[str]:
        if not self._surplus:
            return []
        line, found = self._surplus[0]
        others = f", as on {len(self._surplus) - 1} more cards" if self._surplus[1:] else ""
        return [f"line {line}: surplus fields, from {quoted(found)}, were not used{others}"]


def _filled_cards(sheet: Sheet) -> Iterator[tuple[int, str]]:
    """Each card that is not blank, and its number. Off tape, cards are 80-byte records with no line ends."""
    lines = sheet.lines
    if len(lines[0]) > 2 * CARD_WIDTH and not any(map(str.strip, lines[1:])):
        lines = [lines[0][start : start + CARD_WIDTH] for start in range(0, len(lines[0]), CARD_WIDTH)]
    for line, text in enumerate(lines, start=1):
        if text[: LAST_COLUMN if len(text) <= CARD_WIDTH else None].strip(" \t,;"):
            yield line, text.rstrip()


def _sample(sheet: Sheet) -> list[str]:
    return [text[:1000] for _, text in islice(_filled_cards(sheet), _CARDS_IN_SAMPLE)]


def _is_ragged(cards: list[str]) -> bool:
    """A table's rows are all of one length, and a deck's cards are not."""
    return len({len(list_spans(text)) for text in cards[1:]}) > 1


def _is_sequenced(cards: list[str]) -> bool:
    """Nearly all the cards end in columns 73 to 80, the short ones after a gap."""
    ending = [text for text in cards if LAST_COLUMN < len(text) <= CARD_WIDTH]
    return len(ending) > 0.8 * len(cards) and any(text[LAST_COLUMN - 8 : LAST_COLUMN].isspace() for text in ending)


def _is_control(text: str) -> bool:
    fields = [text[start:end].strip("\"' ") for start, end in list_spans(text[:LAST_COLUMN])]
    counts = [re.fullmatch(r"[0-9]{0,2}(\.0*)?", field) for field in fields[1:3]]
    return len(fields) >= 3 and is_number(fields[0]) and all(counts)


def _has_title(cards: list[str]) -> bool:
    """The title card may be blank or left out, and a title may be a date in numbers."""
    if not _is_control(cards[0]):
        return True
    return len(cards) > 2 and _is_control(cards[1]) and bool(re.match(r"\s*[0-9]", cards[2]))


def _datum(control: Card) -> tuple[tuple[float, float], tuple[float, float]] | None:
    z1, x1, z2, x2 = (control.real(7 + at, f"datum {name}") for at, name in enumerate(("elevation", "x") * 2))
    if not any((z1, x1, z2, x2)):
        return None
    if x1 == x2 and z1 != z2:
        raise control.error(10, "second datum x", "another x than the first point's")
    return (x1, z1), (x2 if x2 != x1 else x1 + 1, z2)


def _velocity_cards(hopper: _Hopper, count: int, spreads: int, layers: int) -> tuple[VelocityCard, ...]:
    given: dict[int, tuple[Card, VelocityCard]] = {}
    for number in range(1, count + 1):
        card = hopper.take(f"velocity card {number} of {count}", card_reader.VELOCITY, 1 + 2 * spreads)
        layer = card.whole(0, "layer", 1, layers)
        if layer in given:
            raise card.error(0, "layer", f"one card for each layer, and line {given[layer][0].line} has this one")
        speeds = [card.not_negative(index, "velocity") for index in range(1, 1 + 2 * spreads)]
        given[layer] = card, VelocityCard(layer, tuple(speeds[::2]), tuple(speeds[1::2]), card.line)
    ordered = [given[layer] for layer in sorted(given)]
    for depth, (card, below) in enumerate(ordered):
        for _, above in ordered[:depth]:
            for spread, (crossing, along) in enumerate(zip(above.crossing, below.along, strict=True)):
                if 0 < along <= crossing:
                    expected = f"more than layer {above.layer}'s {crossing:g}, as velocities must increase downward"
                    raise card.error(2 + 2 * spread, f"velocity along layer {below.layer}", expected)
    return tuple(velocities for _, velocities in ordered)


def _spread(hopper: _Hopper, index: int, first_shot: int, layers: int, picks: "array[float]") -> SpreadCard:
    """Read one spread's cards, and add its picks to `picks` in the order of `_PICK_FIELDS`."""
    card = hopper.take(f"card for spread {index + 1}", card_reader.SPREAD)
    shot_count = card.whole(1, "number of shots", 1, MOST_PICKS)
    geophone_count = card.whole(2, "number of geophones", 1, MOST_PICKS)
    shift = card.real(3, "shift")
    shots = [_shot(hopper, f"shot card {n + 1} of {shot_count} in spread {index + 1}") for n in range(shot_count)]
    sources = [(shifted(shot.x, shift), shot.y, shot.elevation, shot.depth) for shot in shots]
    geophones = []
    for number in range(1, geophone_count + 1):
        role = f"geophone card {number} of {geophone_count} in spread {index + 1}"
        row = hopper.take(role, card_reader.GEOPHONE, 4 + 2 * shot_count)
        label = row.whole(0, "number", 0, 999_999_999)
        geophone = GeophoneCard(label, row.real(1, "elevation"), row.real(2, "x"), row.real(3, "y"), row.line)
        geophones.append(geophone)
        place = (shifted(geophone.x, shift), geophone.y, geophone.elevation)
        for at, shot in enumerate(shots[: max(0, len(row.spans) - 3) // 2]):
            time = row.real(4 + 2 * at, f"time from shot {shot.name}")
            layer = row.whole(
                5 + 2 * at,
                f"layer for shot {shot.name}",
                UNASSIGNED if row.field(5 + 2 * at) == "-1" else UNUSED,
                layers,
            )
            if time or layer != UNUSED:
                # A blank time stays 0, and so unusable, whatever is added to the shot's other times.
                time = round(time + shot.added_ms, DECIMALS) if time and shot.added_ms else time
                picks.extend((index, first_shot + at, row.line, layer, time, *place, *sources[at]))
    return SpreadCard(printable(card.field(0)), shift, tuple(shots), tuple(geophones), card.line)


def _shot(hopper: _Hopper, role: str) -> ShotCard:
    card = hopper.take(role, card_reader.SHOT)
    return ShotCard(
        name=printable(card.field(0)),
        elevation=card.real(1, "elevation"),
        x=card.real(2, "x"),
        y=card.real(3, "y"),
        depth=card.not_negative(4, "depth"),
        uphole_ms=card.not_negative(5, "uphole time"),
        added_ms=card.real(6, "added time"),
        line=card.line,
    )
