import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from fsip.cli import main
from fsip.verify.reproduce import STUDIES, reproduce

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


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: cli("fit", path, "--json", "-")."""

    def run(*words):
        status = main([str(word) for word in words])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def data():
    """Inputs whose answers were worked out by an independent solver."""
    return ROOT / "tests" / "data"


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
