import json
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from fsip.cli import main
from fsip.verify.reproduce import STUDIES, reproduce

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _no_figure_left_open():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: cli("fit", path, "--json", "-")."""

    def run(*words):
        status = main([str(word) for word in words])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """Inputs whose answers came from an independent solver: tests/data and the reference decks, in one folder."""
    folder = tmp_path_factory.mktemp("data")
    for source in (ROOT / "reference_outputs" / "thienprasert", ROOT / "tests" / "data"):
        shutil.copytree(source, folder, dirs_exist_ok=True)
    return folder


@pytest.fixture
def field():
    """Public pick files from real surveys. They are not ours to ship, so tests skip without them."""
    folder = ROOT.parent / "shared" / "field"
    if not folder.is_dir():
        pytest.skip("no field data beside the checkout")
    return folder


@pytest.fixture(scope="session")
def reproductions():
    return {key: reproduce(key) for key in STUDIES}
