"""A message names the argument in Python, and the flag on the command line."""

import pytest

import fsip
from fsip.core.flags import with_flags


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
