"""A message names the argument in Python, and the flag on the command line."""

import ast
import re
from pathlib import Path

import pytest

import fsip
from fsip.core.flags import with_flags
from fsip.shipped import shipped_file


@pytest.mark.parametrize(
    ("python", "command_line"),
    [
        ("give `v1` or `time_unit`", "give --v1 or --time-unit"),
        ("`layers=2`, `unit='ft'`, `search=True`", "--layers 2, --unit ft, --search"),
        ("`reciprocal_ms`, `down=(V, MS)`", "--reciprocal, --down V,MS"),
        ("`windows=[(5, 2, 3, 'phantom')]`", "--window 5,2,3,phantom"),
        ("`fsip.fit(lateral=True)`, `fsip.check_picks`", "fsip fit --lateral, fsip picks"),
        ("found '``' and `A B`", "found '``' and `A B`"),
    ],
)
def test_respelling(python, command_line):
    assert with_flags(python) == command_line


def test_an_error(cli):
    with pytest.raises(fsip.InputError, match=r"all of `v1=V`, `down=\(V, MS\)`"):
        fsip.dip(v1=500)
    assert "all of --v1 V, --down V,MS" in cli("dip", "--v1", 500).err


def test_a_warning(cli):
    assert fsip.dip(v1=500, down=(3000, 20), up=(2000, 10)).warnings[0].startswith("`down` is the faster")
    words = "dip", "--v1", 500, "--down", "3000,20", "--up", "2000,10"
    listed = cli(*words)
    for said in (listed.out, listed.err, cli(*words, "--json", "-").json["warnings"][0]):
        assert "--down is the faster" in said


def test_a_message_that_opens_with_an_argument(cli):
    path = shipped_file("kunar", "fig9-valley.model.json")
    with pytest.raises(fsip.InputError, match=r"^grazing: found 95"):
        fsip.rays(fsip.read_model(path), grazing=95)
    assert ": --grazing: found 95" in cli("rays", path, "--grazing", 95).err


def test_no_message_of_a_method_spells_a_flag():
    files = [path for folder in ("core", "methods") for path in (Path(fsip.__file__).parent / folder).rglob("*.py")]
    spelled = [
        f"{path.name}: {node.value}"
        for path in files
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and "\n" not in str(node.value) and re.search(r"--[a-z]", str(node.value))
    ]
    assert spelled == []
