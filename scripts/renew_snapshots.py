"""Renew the regression snapshots in tests/snapshots/ and the tables in docs/reference/published-results.md.

Run it with the Python that has this checkout's fsip installed, and read the diff before committing. It never
changes a published value or a recorded verdict, and exits with 1 if a verdict is no longer the recorded one.
"""

import contextlib
import io
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from fsip.cli import main as run_fsip
from fsip.verify.reproduce import STUDIES, reproduce
from fsip.verify.reproduce.document import changes_of
from fsip.verify.reproduce.markup import as_markdown

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT / "reference_outputs"
SNAPSHOTS = ROOT / "tests" / "snapshots"
RESULTS_PAGE = ROOT / "docs" / "reference" / "published-results.md"
TABLES_BEGIN = "<!-- scripts/renew_snapshots.py writes everything from here to the next such line. -->\n\n"
TABLES_END = "\n<!-- The end of what scripts/renew_snapshots.py writes. -->\n"
LABEL = "REGRESSION SNAPSHOT: this is fsip's own output, not a published printout. Made in the folder above by:"

NOT_INPUTS = ("README.md", "published.json", "table-*.csv")
COMMAND_OF_PAPER = {
    "thienprasert": "",
    "bower": "crp",
    "okocha-ofomola": "dip",
    "syed-hirasawa": "hagiwara",
    "kunar": "rays",
}
# Inputs that are run with flags: a snapshot for each, with the key added to its name.
VARIANTS = {
    "hills.dat": {
        **{f"-exit{level}": f"--exit {level}" for level in range(7)},
        "-fill": "--fill",
        "-legacy": "--legacy",
    },
    "model1.dat": {"": "", "-legacy": "--legacy"},
    "figure-3-2.csv": {"": "--window 5,2,3 --v1 700", "-legacy": "--window 5,2,3 --legacy"},
    "synthetic-line.csv": {"": "", "-legacy": "--legacy"},
    "fig8-sinusoids.model.json": {"": "--program refraction"},
    "fig9-valley.model.json": {"": "--program reflection"},
    "fig10-step.model.json": {"": "--program refraction"},
    "fig11-tilted-planes.model.json": {"": "--program headwave"},
}


def snapshots() -> dict[Path, list[str]]:
    """Each snapshot's file, and the words of the command that makes it."""
    return {
        SNAPSHOTS / paper / f"{name}.txt": command.split()
        for paper in COMMAND_OF_PAPER
        for path in sorted((REFERENCE / paper).iterdir())
        if path.is_file() and not any(path.match(pattern) for pattern in (*NOT_INPUTS, ".*"))
        for name, command in _commands(path)
    }


def saved_snapshots() -> set[Path]:
    return set(SNAPSHOTS.glob("*/*.txt"))


def printout(snapshot: Path, words: list[str]) -> str:
    """The command runs beside its input, so that no path of this machine gets into the listing."""
    listing, errors, before = io.StringIO(), io.StringIO(), Path.cwd()
    os.chdir(REFERENCE / snapshot.parent.name)
    try:
        with contextlib.redirect_stdout(listing), contextlib.redirect_stderr(errors):
            status = run_fsip(words)
    finally:
        os.chdir(before)
    command = " ".join(["fsip", *words])
    if status:
        raise RuntimeError(f"{command} failed: {errors.getvalue()}")
    return f"{LABEL}\n    {command}\n\n{listing.getvalue()}"


def results_page(tables: str) -> str:
    before, rest = RESULTS_PAGE.read_text(encoding="utf-8").split(TABLES_BEGIN)
    return before + TABLES_BEGIN + tables + TABLES_END + rest.split(TABLES_END)[1]


def main() -> int:
    reproductions = [reproduce(key) for key in STUDIES]
    contents = {path: printout(path, words) for path, words in snapshots().items()}
    for stale in saved_snapshots() - contents.keys():
        stale.unlink()
        print(f"removed {stale.relative_to(ROOT)}")
    for path, text in (contents | {RESULTS_PAGE: results_page(as_markdown(reproductions))}).items():
        if not path.exists() or path.read_bytes() != text.encode():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(text.encode())
            print(f"renewed {path.relative_to(ROOT)}")
    changes = list(changes_of(reproductions))
    for change in changes:
        print(f"mend the method, or explain this in the paper's published.json: {change}", file=sys.stderr)
    return 1 if changes else 0


def _commands(path: Path) -> Iterator[tuple[str, str]]:
    stem = path.name.partition(".")[0]
    picks = [other.name for other in sorted(path.parent.glob(f"{stem}.*")) if other != path]
    if path.name.endswith(".model.json") and picks:
        yield f"{stem}-forward", f"forward {path.name} --like {picks[0]}"
    else:
        for variant, flags in VARIANTS.get(path.name, {"": ""}).items():
            yield stem + variant, f"{COMMAND_OF_PAPER[path.parent.name]} {path.name} {flags}"


if __name__ == "__main__":
    sys.exit(main())
