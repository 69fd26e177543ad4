"""What the public functions have in common."""

import inspect
from pathlib import Path

import pytest

import fsip
from fsip.cli import COMMANDS

MODEL = fsip.Model([fsip.Layer([[0, 0]], 500)])
SURVEY = fsip.Survey(0, [10, 20])


@pytest.mark.parametrize("method", ["interpret", "crp", "hagiwara", "dip", "fit"])
def test_a_file_name_is_no_survey(method):
    with pytest.raises(fsip.InputError, match=r"survey: found str, expected an fsip\.Survey"):
        getattr(fsip, method)("line.csv")


def test_a_model_and_a_survey_the_wrong_way_round():
    with pytest.raises(fsip.InputError, match="model: found Survey"):
        fsip.first_arrivals(SURVEY, MODEL)
    with pytest.raises(fsip.InputError, match="survey: found Model"):
        fsip.first_arrivals(MODEL, MODEL)


def test_options_go_by_keyword_so_that_later_releases_can_add_to_them():
    public = {name: getattr(fsip, name) for name in fsip.__all__ if name not in ("InputError", "Stations", "Picks")}
    optional_by_position = {
        f"{name}: {parameter.name}"
        for name, member in public.items()
        if callable(member)
        for parameter in inspect.signature(member).parameters.values()
        if parameter.kind is not parameter.KEYWORD_ONLY and parameter.default is not parameter.empty
    }
    assert optional_by_position == {"Survey: time_ms", "dip: survey", "synthetic_picks: survey"}


def test_shots_on_the_ground_follow_new_elevations_and_others_stay():
    assert fsip.Survey(5, [0, 10]).replace(z=[100, 104]).shot_z.tolist() == [102, 102]
    assert fsip.Survey(5, [0, 10], shot_z=7).replace(z=[100, 104]).shot_z.tolist() == [7, 7]


def test_the_version_is_the_projects():
    assert f'\nversion = "{fsip.__version__}"\n' in (Path(__file__).parents[1] / "pyproject.toml").read_text()


def test_the_help_opens_with_the_commands(cli, capsys):
    with pytest.raises(SystemExit):
        cli("--help")
    opening = capsys.readouterr().out.splitlines()[: len(COMMANDS) + 4]
    assert [line.split()[1] for line in opening if line.startswith("  fsip ")][: len(COMMANDS)] == list(COMMANDS)
