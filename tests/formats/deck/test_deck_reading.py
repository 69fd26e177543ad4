import numpy as np
import pytest

import fsip
from fsip.core.cards import GeophoneCard, ShotCard, VelocityCard

#        1         2         3         4         5         6         7
# 3456789012345678901234567890123456789012345678901234567890123456789012
CARDS = """\
TWO SPREADS
  2  5  2  1     2.0     5.0     1.0   101.0     0.0   102.0    50.0   1
 1   500.   510.     0.   520.
 N  2  3     0.0
 A   100.0    -5.0     1.5     2.0     4.0    -1.5
 B   100.5    25.0
 1  100.1    0.0    0.0 11.5 1130.0 2
 2  100.2   10.0    0.5        20.5 2
 3  100.3   20.0    0.0 29.0 0 10.0 1
 S  1  2    30.1
 C   100.0    -5.0
 7  100.4    0.2    0.0 10.0 1
 8  100.5   10.0    0.0 21.0 2
""".splitlines()
LISTS = """\
TWO SPREADS
2,5,2,1,2,5,1,101,0,102,50,1
1,500,510,,520
N,2,3
A,100,-5,1.5,2,4,-1.5
B,100.5,25
1,100.1,0,0,11.5,1,130,2
2,100.2,10,.5,,,20.5,2
3,100.3,2e1,0,29,0,1D1,1
S,1,2,30.1
C,100,-5
7,100.4,0.2,0,10,1
8,100.5,10,0,21,2
"""
BLANKS = LISTS.replace(",,,", ",0,0,").replace(",,", ",0,").replace(",", " ")
FIXED = "\n".join(CARDS) + "\n"
TAPE = "".join(card.ljust(80) for card in CARDS)


def with_card(line, text):
    return "\n".join([*CARDS[: line - 1], text, *CARDS[line:]])


def test_picks_have_the_shift_and_the_added_time(read):
    survey = read(FIXED)
    assert survey.shot.tolist() == [0, 0, 1, 1, 1, 2, 2]
    assert survey.spread.tolist() == [0, 0, 0, 0, 0, 1, 1]
    assert survey.shot_x.tolist() == [-5, -5, 25, 25, 25, 25.1, 25.1]
    assert survey.x.tolist() == [0, 20, 0, 10, 20, 30.3, 40.1]
    assert survey.time_ms.tolist() == [10, 27.5, 130, 20.5, 10, 10, 21]
    assert survey.layer.tolist() == [1, 0, 2, 2, 1, 1, 2]
    assert survey.line.tolist() == [7, 9, 7, 8, 9, 12, 13]
    assert (survey.shot_y[0], survey.shot_depth[0], survey.y[3], survey.z[3]) == (1.5, 2, 0.5, 100.2)
    assert (survey.title, survey.unit, survey.notes) == ("TWO SPREADS", "ft", ())


def test_the_cards_are_kept_as_punched(read):
    cards = read(FIXED).cards
    assert (cards.exit, cards.layers, cards.fill, cards.datum) == (5, 2, True, ((0, 101), (50, 102)))
    assert (cards.elevation_scale, cards.distance_scale, cards.time_scale) == (2, 5, 1)
    assert cards.velocities == (VelocityCard(1, (500, 0), (510, 520), 3),)
    assert cards.spreads[0].shots[0] == ShotCard("A", 100, -5, 1.5, 2, 4, -1.5, 5)
    assert cards.spreads[1].geophones[0] == GeophoneCard(7, 100.4, 0.2, 0, 12)


FORMS = {
    "commas": LISTS,
    "commas and blanks": LISTS.replace(",", ", "),
    "blanks": BLANKS,
    "indented blanks": "\n".join("   " + card.replace(" ", "   ") for card in BLANKS.split("\n")).replace(
        "TWO   ", "TWO "
    ),
    "tabs": BLANKS.replace(" ", "\t").replace("TWO\t", "TWO "),
    "from a spreadsheet": "\n".join(card + "," * (11 - card.count(",")) for card in LISTS.split("\n")),
    "semicolons": LISTS.replace(",", ";").replace(".", ","),
    "one list among columns": with_card(6, "B,100.5,25"),
    "sequenced": "\n".join(f"{card:72}TWO{number:05}" for number, card in enumerate(CARDS)),
    "sequenced lists": "\n".join(f"{card:72}{number:08}" for number, card in enumerate(LISTS.splitlines())),
    "tape": TAPE,
    "tape in EBCDIC": TAPE.encode("cp037"),
    "tape with a padded block": TAPE.encode("cp500") + b"\0" * 160,
    "EBCDIC lines": "\x85".join(CARDS).encode("cp037"),
    "DOS": FIXED.replace("\n", "\r\n") + "\x1a",
    "UTF-16 without a mark": FIXED.encode("utf-16-be"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(read, assert_same_picks, form):
    survey, fixed = read(FORMS[form]), read(FIXED)
    assert_same_picks(survey, fixed)
    assert (survey.cards, survey.title, survey.notes) == (fixed.cards, fixed.title, ())


@pytest.mark.parametrize("title", ["", "12 05 1987", "7", "SHOT X TIME", "X 1 2 3 4 5 6 7 8 9"])
def test_any_title_is_a_title(read, title):
    assert read(with_card(1, title)).title == title


def test_blank_cards_are_passed_over(read, assert_same_picks):
    assert_same_picks(read("\n\n".join(CARDS)), read(FIXED))


def test_lists_lift_the_old_limits(read):
    shots = [f"S{n} 0 {-n}" for n in range(1, 10)]
    geophones = [f"{n} 0 {n} 0" + f" {n}.5 6" * 9 for n in range(1, 121)]
    survey = read("\n".join(["BIG", "6 6 6 0", *["1 9 120 0", *shots, *geophones] * 6]))
    assert (len(survey), survey.shot.max(), survey.layer.max()) == (6 * 9 * 120, 53, 6)


def test_surplus_fields_in_a_list_pass_if_zero_and_are_warned_of_otherwise(read):
    assert read(LISTS.replace("21,2", "21,2,0,0.0")).notes == ()
    assert read(LISTS.replace("21,2", "21,2,33.5,2")).notes == ("line 13: surplus fields, from '33.5', were not used",)


@pytest.mark.parametrize(
    ("line", "card", "columns", "said"),
    [
        (2, "  2  7  2  1", (4, 6), "EXIT"),
        (2, "  2  5  1  1", (7, 9), "2 or more"),
        (2, "  2  5  0  1", (7, 9), "more than picks"),
        (2, "  2   5  2  1", (7, 9), "shifted"),
        (2, "  0  5  2  1", (1, 3), "number of spreads"),
        (2, "  2  b  2  1", (4, 6), "'b'"),
        (3, " 3   500.", (1, 2), "layer"),
        (3, " 1  -500.", (3, 9), "0 or more"),
        (5, " A   1O0.0    -5.0", (3, 10), "'1O0.0'"),
        (5, " A   100.0    -5.0     0.0    -2.0", (27, 34), "depth"),
        (5, " A   100.0    -5.0     0.0      0.5", (27, 42), "shifted"),
        (5, "A   100.0    -5.0", (1, 1), "column 1"),
        (5, " A   100,0    -5.0", (3, 10), "'100,0'"),
        (5, " A     nan    -5.0", (3, 10), "'nan'"),
        (7, "  1  100.1    0.0    0.0 11.5 1130.0 2", None, "shifted"),
        (7, " 1  100.1    0.0    0.0 11.5 3130.0 2", (29, 30), "0 to 2"),
        (7, " 1  100.1    0.0    0.0 11.5 1130.0 2 44.0 2", (38, 42), "unused field"),
        (7, " 1  100.1    0.0    0.0 1 .5 1130.0 2", (24, 28), "blank inside"),
    ],
)
def test_a_mistyped_card_is_shown(refusal, line, card, columns, said):
    error = refusal(with_card(line, card))
    assert said in error.message
    if columns:
        assert (error.line, error.columns, error.text) == (line, columns, card)
        assert str(error).endswith(" " * (columns[0] - 1) + "^" * (columns[1] - columns[0] + 1))


def test_a_card_shifted_anywhere_is_refused_or_read_the_same(data, read):
    cards = (data / "model7.dat").read_text().splitlines()
    clean = fsip.read(data / "model7.dat")
    for line in (1, 2, 4, 6, 11):
        card = cards[line]
        blanks = [at for at, character in enumerate(card) if character == " "]
        for shifted in {card[:at] + gap + card[at + 1 :] for at in blanks for gap in ("", "  ", "   ")}:
            try:
                survey = read("\n".join([*cards[:line], shifted, *cards[line + 1 :]]))
            except fsip.InputError:
                continue
            assert survey.cards == clean.cards, shifted
            assert np.array_equal(survey.time_ms, clean.time_ms) and np.array_equal(survey.layer, clean.layer), shifted


def test_a_deck_that_ends_early_names_the_card_that_is_missing(refusal):
    assert "geophone card 2 of 2 in spread 2" in refusal("\n".join(CARDS[:-1])).message
    assert "velocity card 1 of 1" in refusal("\n".join(CARDS[:2])).message


def test_cards_left_over_are_shown(refusal):
    error = refusal(FIXED + CARDS[-1])
    assert (error.line, error.text) == (14, CARDS[-1])
    assert "1 card left over" in error.message


def test_velocity_cards_must_increase_downward(refusal):
    error = refusal(LISTS.replace("2,5,2,1,", "2,5,2,2,").replace("N,2", "2,0,500\nN,2"))
    assert (error.line, error.columns) == (4, (5, 7))
    assert "increase downward" in error.message


def test_decimal_commas_between_blanks_are_not_taken_for_fields(refusal):
    assert "decimal comma" in refusal(BLANKS.replace(".", ",")).message


def test_a_huge_count_costs_nothing(refusal):
    assert "5,000,000" in refusal(LISTS.replace("N,2,3", "N,2,1000000000000")).message
    assert "deck ends" in refusal("\n".join(LISTS.replace("N,2,3", "N,2,5000000").split("\n")[:9])).message


def test_a_card_that_slid_left_does_not_trade_digits_between_full_fields(refusal, data):
    cards = (data / "model1.dat").read_text().splitlines()
    at = next(at for at, card in enumerate(cards) if "0.0100.2 2" in card)
    assert refusal("\n".join([*cards[:at], cards[at][1:], *cards[at + 1 :]])).line == at + 1
