"""Follow a page of the manual as a reader would. tests/test_docs.py and renew.py share this.

| Fence | Is |
|---|---|
| sh | run, if the line is an fsip command; ``# exits with 1`` gives the status expected |
| python | run, in one namespace for the page |
| text title="NAME" | saved as the file NAME |
| output | all that the block before it prints, up to any warnings |
| excerpt | some of the lines that it prints |
"""

import contextlib
import io
import re
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt

from fsip.cli import main

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
FENCED = re.compile(r'^```(?P<language>\w*)(?: title="(?P<file>[^"]+)")?\n(?P<text>.*?)^```$', re.MULTILINE | re.DOTALL)


class Step(NamedTuple):
    block: re.Match[str]
    printed: str  # by the last block that was run


def follow(page: Path) -> Iterator[Step]:
    """Run the page in the current folder, and yield after each block. A tutorial gets the examples and no more."""
    for folder in ("examples",) if page.parent.name == "tutorials" else ("examples", "reference_outputs"):
        shutil.copytree(ROOT / folder, folder, dirs_exist_ok=True)
    plt.switch_backend("agg")  # so that plt.show() does not wait
    names: dict[str, Any] = {"__name__": "example"}
    printed = ""
    for block in FENCED.finditer(page.read_text(encoding="utf-8")):
        if block["file"]:
            Path(block["file"]).write_text(block["text"], encoding="utf-8")
        elif block["language"] == "python":
            with contextlib.redirect_stdout(io.StringIO()) as out:
                exec(compile(block["text"], page.name, "exec"), names)
            printed = out.getvalue()
        elif block["language"] == "sh":
            printed = "".join(map(run_command, block["text"].replace("\\\n", " ").splitlines()))
        yield Step(block, printed)


def run_command(line: str) -> str:
    words = shlex.split(line, comments=True)
    if words[:1] == ["make"] and f"\n{words[1]}:" not in (ROOT / "Makefile").read_text():
        raise RuntimeError(f"the Makefile has no target for: {line}")
    if words[:1] != ["fsip"]:
        return ""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as errors:
        status = main(words[1:])
    if status != ("# exits with 1" in line):
        raise RuntimeError(f"{line}\nexited with {status}: {errors.getvalue()}")
    return out.getvalue()


def as_shown(printed: str) -> str:
    """The fit's warnings are left out, since one that is near its threshold comes and goes with the processor."""
    return printed.partition("\nWarning: ")[0].rstrip() + "\n"
