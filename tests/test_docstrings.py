"""Every public name is documented for the person who types help(), and its examples run."""

import doctest
import inspect
import re

import numpy as np
import pytest

import fsip

METHODS = {
    "Survey": ("replace", "select", "to_dict"),
    "Model": ("level", "sample"),
    "Stations": ("to_dict",),
    "Picks": ("to_dict",),
}
LONGEST_SIGNATURE = 1000


def public():
    for name in fsip.__all__:
        member = getattr(fsip, name)
        if inspect.ismodule(member):
            inside = {f"{name}.{key}": getattr(member, key) for key in member.__all__}
            yield from ((key, value) for key, value in inside.items() if inspect.isfunction(value))
        else:
            yield name, member
            yield from ((f"{name}.{key}", getattr(member, key)) for key in METHODS.get(name, ()))


PUBLIC = dict(public())


def sections(member):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(member), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_and_the_value_are_described(name):
    member = PUBLIC[name]
    found, signature = sections(member), inspect.signature(member)
    entries = re.findall(r"^(\S.*?)(?: : .*)?\n    \S", found.get("Parameters", ""), re.MULTILINE)
    assert {key.strip(" *") for entry in entries for key in entry.split(",")} == set(signature.parameters) - {"self"}
    assert inspect.isclass(member) or "Returns" in found
    assert len(str(signature)) <= LONGEST_SIGNATURE, "add `from __future__ import annotations` to its module"


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = sections(PUBLIC[name]).get("Examples", "")
    examples = doctest.DocTestParser().get_doctest(text, {"fsip": fsip, "np": np}, name, None, 0)
    report = []
    failed, tried = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(examples, out=report.append)
    assert tried
    assert not failed, "".join(report)
