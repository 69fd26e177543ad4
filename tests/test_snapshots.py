"""Regression snapshots: today's printouts against saved copies of our own. They say nothing of the papers."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from fsip.verify.compare.listings import compare_listings
from fsip.verify.reproduce.markup import as_markdown

renewal = SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "scripts" / "renew_snapshots.py")))
SNAPSHOTS = renewal.snapshots()
ADVICE = "if the change is intended, run python scripts/renew_snapshots.py"
# Where two shots leave fsip fit several equally good answers, rounding picks one; its errors have moved by up to 10.
FIT_RESULTS = re.compile(r"^\| \d+ \| fsip fit.*\n", re.MULTILINE)
FIT_POINTS = 15
FIT_EXCEPTIONS = re.compile(r"\s+It\s+(?:fails|holds)\s+for:\s+Model[^.]*\.")  # which those points may change


@pytest.mark.parametrize("path", SNAPSHOTS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_the_listing_matches_its_snapshot(path):
    assert compare_listings(path.read_text(encoding="utf-8"), renewal.printout(path, SNAPSHOTS[path])) == [], ADVICE


def test_every_input_has_a_snapshot_and_every_snapshot_an_input():
    assert renewal.saved_snapshots() == SNAPSHOTS.keys(), ADVICE
    assert {path.name for path in renewal.REFERENCE.iterdir() if path.is_dir()} == renewal.COMMAND_OF_PAPER.keys()
    assert {words[-1] for words in SNAPSHOTS.values() if "--exit" in words} == set("0123456")


def test_a_changed_digit_or_word_or_a_lost_or_added_line_is_caught():
    saved = (renewal.SNAPSHOTS / "kunar" / "fig9-valley.txt").read_text(encoding="utf-8")
    lines = saved.split("\n")
    for spoiled in (
        saved.replace("0.0500", "0.0501", 1),
        saved.replace("ARRIVED", "ARRIVES", 1),
        "\n".join(lines[:60] + lines[61:]),
        "\n".join(lines[:61] + lines[60:]),
    ):
        assert len(compare_listings(saved, spoiled)) == 1


def test_the_published_results_page_is_current(reproductions):
    pages = (
        renewal.RESULTS_PAGE.read_text(encoding="utf-8"),
        renewal.results_page(as_markdown([*reproductions.values()])),
    )
    assert compare_listings(*(FIT_EXCEPTIONS.sub("", FIT_RESULTS.sub("", page)) for page in pages)) == [], ADVICE
    fits = ("".join(FIT_RESULTS.findall(page)) for page in pages)
    assert compare_listings(*fits, last_digit=FIT_POINTS) == [], ADVICE
