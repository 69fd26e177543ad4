import io
import json

import numpy as np
import pytest
from crp_lines import FIGURE_3_2, SYNTHETIC

LAYOUT = ("--shots", 36, "--channels", 24, "--spacing", 10)
WINDOW_ANSWERS = "5\n2\n3\n11\n4\n5\n20\n8\n6\n"


@pytest.fixture
def compiled(data):
    return json.loads((data / "crp0.tables.json").read_text())


@pytest.fixture
def answer(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    return lambda text: monkeypatch.setattr("sys.stdin", io.StringIO(text))


def test_unit_15_in_and_units_20_to_22_out(cli, data, tmp_path, compiled):
    run = cli("crp", data / "crp0.unit15", "--legacy", *LAYOUT, "--first-station", -10, "--tables", tmp_path)
    for unit, name in ((20, "h3x"), (21, "h2x"), (22, "h1x")):
        np.testing.assert_allclose(np.loadtxt(tmp_path / f"fort.{unit}"), compiled[name], rtol=1e-4, atol=1e-4)
    rows = [line.split() for line in run.out.splitlines()]
    assert run.out.count("DEFECTS INCLUDED") == 1
    assert ["STA", "#", "VEL1", "DEPTH1", "VEL2", "DEPTH2", "VEL3", "DEPTH3", "VEL4"] in rows
    assert ["50", "700", "3.0", "1715", "13.0", "3115", "--", "--"] in rows


def test_prompts_with_a_data_file(cli, data, answer, compiled):
    answer("36\n24 channels\n\n10.\n1\n" + WINDOW_ANSWERS)
    run = cli("crp", data / "crp0.unit15", "--legacy", "--prompts", "--json", "-")
    np.testing.assert_allclose(run.json["tables"]["h3x"], compiled["h3x"], rtol=1e-4, atol=1e-4)
    topics = ["shotpoints", "channels", "spacing", "1 = yes", *["DELSP", "FOLAP", "NOLAP"] * 3]
    assert all(topic in question for topic, question in zip(topics, run.err.splitlines(), strict=True))


def test_typed_times_are_saved_even_if_a_later_answer_is_wrong(cli, data, answer, tmp_path):
    times = (data / "crp0.unit15").read_text()
    answer("36\n24\n10\n0\n" + times + "five\n")
    run = cli("crp", "--legacy", "--prompts")
    assert (run.status, (tmp_path / "fort.15").read_text()) == (2, times)
    assert "standard input, line 905" in run.err
    answer("36\n24\n10\n0\n")
    assert "would be overwritten" in cli("crp", "--legacy", "--prompts").err
    answer("36\n24\n10\n1\n5\n2\n")
    assert "the answers end before this question: Interface 1" in cli("crp", "--legacy", "--prompts").err


def test_the_listing_says_what_it_chose(cli):
    run = cli("crp", SYNTHETIC, "--v1", 700, "--conventional", "--pair", "50,290")
    for heading in (
        "CHOSEN FROM THE PICKS",
        "THICKNESS 3",
        "DEPTH 3",
        "REDUNDANCY",
        "FIVE-SHOT",
        "SHOT PAIR 50 AND 290",
    ):
        assert heading in run.out
    assert max(map(len, run.out.splitlines())) <= 132
    assert "NAN" not in run.out.upper()
    flags = run.out.split("TO REPEAT OR CHANGE THEM:")[1].splitlines()[0].split()
    chosen, repeated = (cli("crp", SYNTHETIC, "--v1", 700, *more, "--json", "-").json for more in ([], flags))
    assert chosen["stations"] == repeated["stations"]
    assert chosen["stations"][0]["depth"] == [None] * 3


@pytest.mark.parametrize(
    ("flags", "label"),
    [
        (["--conventional"], "Conventional"),
        (["--legacy"], "defects included"),
        (["--pair", "50,290"], "Difference time"),
    ],
)
def test_figures(cli, tmp_path, flags, label):
    assert cli("crp", SYNTHETIC, *flags, "--plot", tmp_path / "f.svg", "--csv", tmp_path / "t.csv").status == 0
    assert label in (tmp_path / "f.svg").read_text()
    assert "thickness_3" in (tmp_path / "t.csv").read_text()


def test_a_section_with_no_depths_still_prints_and_plots(cli, tmp_path):
    run = cli("crp", FIGURE_3_2, "--window", "5,2,3", "--v1", 5000, "--plot", tmp_path / "f.png")
    assert (run.status, "those cells are empty" in run.err) == (0, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "as on unit 15; expected --shot-count"),
        (["--shots", 36], "found only --shot-count"),
        (["--shots", 37, *LAYOUT[2:]], "found 900 times, expected 925"),
        (
            ["--shots", 36, "--channels", 23, "--spacing", 10],
            "line 25, columns 3-14: found 0.06 where shot 2 should start",
        ),
        ([*LAYOUT, "--tables", "."], "--tables without --legacy"),
        ([*LAYOUT, "--prompts"], "--shot-count with --prompts"),
        ([*LAYOUT, "--window", "5,2"], "expected DELSP,FOLAP,NOLAP"),
        ([*LAYOUT, "--window", "5,2.5,3"], "expected a whole number"),
    ],
)
def test_mistakes_get_one_message(cli, data, flags, message):
    run = cli("crp", data / "crp0.unit15", *flags)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_times_beyond_the_last_shot_are_not_dropped_in_silence(cli, data):
    assert "the last 25 times" in cli("crp", data / "crp0.unit15", "--legacy", "--shots", 35, *LAYOUT[2:]).err
