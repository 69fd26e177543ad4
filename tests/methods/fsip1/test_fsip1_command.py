"""The fsip command: its listing, its plots, its files and its messages."""

import re

import pytest

import fsip

LEVEL = """\
LEVEL
  1  6  2  0
 1  2  6     0.0
 A     0.0     0.0
 B     0.0   140.0
 1    0.0   20.0    0.0 6.67 1 32.0 2
 2    0.0   40.0    0.0 13.3 1 28.0 2
 3    0.0   60.0    0.0 20.0 2 24.0 2
 4    0.0   80.0    0.0 24.0 2 20.0 2
 5    0.0  100.0    0.0 28.0 2 13.3 1
 6    0.0  120.0    0.0 32.0 2 6.67 1
"""  # 15 ft of 3,000 ft/s over 5,000 ft/s
CONTROL = "  1  6  2  0"


@pytest.fixture
def deck(tmp_path):
    def write(*changes):
        text = LEVEL
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "deck.dat").write_text(text)
        return tmp_path / "deck.dat"

    return write


def underlined(message):
    card, marks = message.splitlines()[-2:]
    return card[marks.index("^") : marks.rindex("^") + 1].strip()


@pytest.mark.parametrize("exit", range(7))
def test_each_exit_prints_pages_and_its_own_plot(cli, data, exit):
    run = cli(data / "hills.dat", "--exit", exit)
    assert (run.status, run.err) == (0, "")
    assert max(map(len, run.out.splitlines())) <= 132
    for number, page in enumerate(run.out.split("\f"), start=1):
        assert re.fullmatch(rf"FSIP1 +THREE LAYERS UNDER HILLS.* PAGE {number}", page.splitlines()[0])
    assert (f"TIME-DISTANCE GRAPH: EXIT {exit}" in run.out) == (exit < 3)
    assert (f"DEPTH SECTION: EXIT {exit}" in run.out) == (exit >= 3)
    assert ("VELOCITY OF LAYER 3" in run.out) == (exit >= 2)


def test_the_listing_gives_the_input_the_velocities_and_the_depths(cli, deck):
    rows = [line.split() for line in cli(deck()).out.splitlines()]
    assert ["3", "60.0", "0.0", "0.0", "20.00", "2", "24.00", "2"] in rows
    assert ["2", "5000.0", "5000.0"] in rows
    assert ["60.0", "0.0", "15.0", "-15.0"] in rows
    assert ["1", "B", "140.0", "0.0", "15.0", "-15.0"] in rows


def test_a_late_pick_stands_out_in_its_shots_misfit(cli, data, tmp_path):
    survey = fsip.read(data / "hills.csv")
    late = (survey.shot_x == 57) & (survey.x == 110)
    fsip.write(survey.replace(time_ms=survey.time_ms + 5 * late), tmp_path / "late.csv")
    table = cli(tmp_path / "late.csv").out.partition("MISFIT:")[2].partition("DEPTH SECTION")[0]
    rows = re.findall(r"(?m)^ +\d +[A-Z] +(\S+) +24 +\S+ +\S+ +(\S+)$", table)
    assert len(rows) == 14
    assert [x for x, largest in rows if float(largest) > 4] == ["57.00"]


def test_a_table_that_runs_over_the_page_says_what_it_is(cli, data):
    pages = cli(data / "five-layers.dat").out.split("\f")
    assert max(len(page.splitlines()) for page in pages) <= 67
    assert sum("RAY END POINTS (CONTINUED)" in page.splitlines()[2] for page in pages) >= 6


def test_the_plots_name_their_shots_and_give_their_exaggeration(cli, data, deck):
    assert re.search(r"\+ \* +\* \+\n +\| A +B \|", cli(data / "model1.dat", "--exit", 0).out)
    # 2 ft to a tenth of an inch across, and 0.5 ft to a sixth of an inch up.
    assert "VERTICAL EXAGGERATION 6.7" in cli(deck((CONTROL, CONTROL + "     0.5     2.0"))).out


def test_fill_comes_from_the_flag_or_the_card(cli, deck):
    assert "22222" not in cli(deck()).out
    assert "22222" in cli(deck(), "--fill").out
    assert "11111" in cli(deck((CONTROL, CONTROL.ljust(71) + "1"))).out


def test_flags_override_the_cards(cli, deck):
    path = deck((CONTROL, "  1  0  2  1\n 1  2000.  2000."))
    assert "stations" not in cli(path, "--json", "-").json
    station = cli(path, "--exit", 6, "--v1", 3000, "--json", "-").json["stations"][2]
    assert station["velocity"] + station["depth"] == pytest.approx([3000, 5000, 15])


def test_the_decks_plot_scales_are_used_or_said_to_be_unusable(cli, deck):
    assert "2 TO A COLUMN, 0.5 TO A ROW" in cli(deck((CONTROL, CONTROL + "     0.5     2.0"))).out
    out = cli(deck((CONTROL, CONTROL + "     0.0     0.0   0.001")), "--exit", 0).out
    assert "THE SCALE ASKED FOR, 0.001 TO A ROW, WOULD MAKE THE PLOT TOO LARGE" in out


def test_a_geophone_without_picks_is_still_a_station(cli, deck):
    stations = cli(deck((" 32.0 2 6.67 1", "")), "--json", "-").json["stations"]
    assert (stations[-1]["x"], stations[-1]["depth"][0]) == pytest.approx((120, 15), rel=0.01)


def test_a_repeated_pick_is_listed_twice(cli, data, tmp_path):
    rows = (data / "model1.csv").read_text().splitlines()
    (tmp_path / "twice.csv").write_text("\n".join([*rows, rows[1]]))
    assert len(re.findall(r"(?m)^ +1 +100\.0 ", cli(tmp_path / "twice.csv", "--exit", 0).out)) == 2


@pytest.mark.parametrize("exit", [0, 2, 6])
def test_the_files_are_saved(cli, deck, tmp_path, exit):
    run = cli(deck(), "--exit", exit, "--plot", tmp_path / "a.svg", "--csv", tmp_path / "a.csv")
    assert run.status == 0
    assert ("Ray end point" in (tmp_path / "a.svg").read_text()) == (exit == 6)
    assert (tmp_path / "a.csv").read_text().startswith("x,elevation,depth_1" if exit else "shot_x,x,time_ms")


def test_several_files_give_a_summary(cli, deck, data):
    run = cli(deck(), data / "model1.dat", "--jobs", 1)
    assert (run.status, "2 of 2 lines interpreted" in run.out) == (0, True)


@pytest.mark.parametrize(
    ("changes", "place", "field", "words"),
    [
        ([(CONTROL, "  1  6  3  0")], "line 2, columns 7-9", "3", "no picks and no velocity card"),
        ([(CONTROL, "1, 6, 3, 0")], "line 2, column 7", "3", "no picks and no velocity card"),
        ([(CONTROL, "  1  6  2  1\n 2  2500.  2600.")], "line 3, columns 10-16", "2600.", "must increase downward"),
        ([(CONTROL, "  1  6  2  1\n 1  6000.  6100.")], "line 3, columns 3-9", "6000.", "must increase downward"),
        ([(" 6.67 1", " 1.00 1")], "line 6, columns 36-37", "2", "check the layer numbers"),
        ([(CONTROL, "  1  6  3  0"), ("0 32.0 2", "0 32.0 3")], "line 11, columns 29-30", "3", "found 1 pick"),
    ],
)
def test_an_impossible_problem_shows_its_card(cli, deck, changes, place, field, words):
    run = cli(deck(*changes))
    assert (run.status, run.out) == (2, "")
    assert f"deck.dat, {place}: " in run.err
    assert words in run.err
    assert underlined(run.err) == field


def test_the_card_is_found_in_a_deck_off_tape(cli, deck):
    path = deck((CONTROL, "  1  6  3  0"))
    path.write_bytes("".join(card.ljust(80) for card in path.read_text().splitlines()).encode("cp037"))
    assert underlined(cli(path).err) == "3"
