"""The names, arguments and flags that each release added, as it reported them, which every later release must keep."""

import dataclasses
import inspect
import json
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import fsip
from fsip.cli.parser import Parser
from fsip.shipped import shipped_file

HERE = Path(__file__).parent
DECK = shipped_file("thienprasert", "hills.dat")
VALLEY = shipped_file("kunar", "fig9-valley.model.json")


def released(part):
    releases = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/interface.json"))}
    cases = [
        pytest.param(*each, id=f"{name}/{each[0]}") for name, all_ in releases.items() for each in all_[part].items()
    ]
    assert cases
    return pytest.mark.parametrize(("name", "then"), cases)


def public(name):
    assert name.partition(".")[0] in fsip.__all__
    return reduce(getattr, name.split("."), fsip)


@released("calls")
def test_every_call_still_binds_with_the_same_defaults(name, then):
    now = {key: each for key, each in inspect.signature(public(name)).parameters.items() if key != "self"}
    by_position = [word.partition("=")[0].lstrip("*") for word in then[: [*then, "*"].index("*")]]
    assert list(now)[: len(by_position)] == by_position
    assert not any(now[key].kind is inspect.Parameter.KEYWORD_ONLY for key in by_position)
    for word in set(then) - {"*"}:
        key, _, default = word.lstrip("*").partition("=")
        parameter = now.pop(key)
        assert default in ("", "...", repr(parameter.default)), key
        assert not default or parameter.default is not parameter.empty, key
    assert [key for key, added in now.items() if added.default is added.empty] == []


@released("members")
def test_every_attribute_is_still_there(name, then):
    kind = public(name)
    assert set(then) <= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}


@released("flags")
def test_every_flag_is_still_taken(name, then):
    import_module(f"fsip.cli.{name}").add_arguments(parser := Parser())
    now = {flag + " VALUE" * (action.nargs != 0) for flag, action in parser._option_string_actions.items()}
    assert set(then) <= now


@pytest.mark.parametrize(
    ("words", "spellings"),
    [
        (["dip", DECK], {("--shots", "--pair"): "-2,117"}),
        (["hagiwara", DECK], {("--shots", "--pair"): "-2,117"}),
        (["rays", VALLEY], {("--detectors", "--geophones"): "1,4"}),
        (["rays", VALLEY], {("--shot", "--shot-x"): "2"}),
    ],
)
def test_a_former_spelling_does_what_the_new_one_does_and_is_not_in_the_help(cli, words, spellings):
    (((former, new), value),) = spellings.items()
    run = cli(*words, former, value)
    assert run.status == 0, run.err
    assert run == cli(*words, new, value) != cli(*words)
    import_module(f"fsip.cli.{words[0]}").add_arguments(parser := Parser())
    assert f"{new} " in parser.format_help()
    assert f"{former} " not in parser.format_help()


def test_out_is_still_a_batchs_folder(cli, tmp_path):
    assert cli(DECK, "--out", tmp_path).status == 0
    assert (tmp_path / "hills.listing.txt").read_text() == cli(DECK).out
