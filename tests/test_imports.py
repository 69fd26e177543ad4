"""Imports run one way, as docs/architecture.md says, and the heavy ones wait until they are used."""

import ast
import subprocess
import sys
from pathlib import Path

import fsip

SOURCE = Path(__file__).parent.parent / "src" / "fsip"
RANKS = {"__main__": 6, "cli": 5, "testing": 4, "verify": 3, "editor": 3, "report": 2}
RANKS |= dict.fromkeys(("formats", "methods", "formulas", "legacy"), 1)


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text())):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import | ast.ImportFrom) else []
        for name in names:
            words = (f"{node.module}.{name}" if isinstance(node, ast.ImportFrom) else name).split(".")
            if words[0] == "fsip" and len(words) > 1:
                yield fsip._HOMES.get(words[1], words[1]).split(".")[0]


def test_imports_run_one_way():
    upward = set()
    for path in SOURCE.rglob("*.py"):
        own = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        for other in imported_parts(path) if own != "__init__" else ():
            across = "formats" in (own, other) and own != other and RANKS.get(own) == RANKS.get(other)
            if RANKS.get(other, 0) > RANKS.get(own, 0) or across:
                upward.add(f"{path.relative_to(SOURCE)} imports {other}")
    assert upward == set()


def test_a_deck_runs_without_the_heavy_libraries(data):
    script = "import sys, fsip.cli; fsip.cli.main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script, data / "hills.dat"], capture_output=True, text=True)
    loaded = set(done.stderr.split())
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "tabulate", "openpyxl"}
