"""The manual's commands and code run as written and print what it shows, and its links lead somewhere."""

import operator
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest

import fsip
from pages import DOCS, FENCED, ROOT, as_shown, follow

README = ROOT / "README.md"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]
RUNNABLE = [page for page in PAGES if re.search(r"^```(sh|python)$", page.read_text(), re.MULTILINE)]
NUMBER = re.compile(r"-?\d[\d,]*\d(?:\.\d+)?|-?\d(?:\.\d+)?")
ADVICE = "if the change is intended, run make pictures and read the tutorials again"


def agrees(shown, printed):
    """The words must be the same. The numbers may move a little, as another processor rounds the fit differently."""
    words = [NUMBER.sub("#", text).split() for text in (shown, printed)]
    if words[0] != words[1]:
        return False
    was, now = (np.array([float(n.replace(",", "")) for n in NUMBER.findall(text)]) for text in (shown, printed))
    allowed = np.where(abs(was) > 100, 0.02 * abs(was), 0.1 * abs(was) + 0.1)
    return bool(np.all(abs(now - was) <= allowed))


def test_a_number_may_move_a_little_and_no_more():
    shown = "1,352 m/s, 2.76 to 4.48 m"
    assert agrees(shown, "1,360 m/s,  2.80 to 4.41 m")
    for printed in ("1,452 m/s, 2.76 to 4.48 m", "1,352 m/s, 2.76 to 5.48 m", "1,352 ft/s, 2.76 to 4.48 m", ""):
        assert not agrees(shown, printed)


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    same = agrees if re.search(r"fsip[ .]fit", page.read_text()) else operator.eq
    for block, printed in follow(page):
        if block["language"] == "output":
            assert same(block["text"], as_shown(printed)), f"{block['text']}\nis now\n{printed}\n{ADVICE}"
        elif block["language"] == "excerpt":
            assert block["text"] in printed
    plt.close("all")


def anchors(page):
    text = FENCED.sub("", page.read_text())
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    from_docstrings = re.findall(r"^::: (.*)", text, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings} | {*from_docstrings}


def links(page):
    return re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCED.sub("", page.read_text()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_picture_is_shown_and_small():
    shown = {link.rpartition("/")[2] for page in PAGES for link in links(page)}
    assert [path.name for path in (DOCS / "images").iterdir() if path.name not in shown] == []
    assert max(path.stat().st_size for path in (DOCS / "images").iterdir()) < 150_000


def test_the_readme_counts_the_verdicts_as_the_published_results_do():
    summary = (DOCS / "reference" / "published-results.md").read_text().split("## ")[1]
    counts = np.array(re.findall(r"\| (\d+) \| (\d+) \| (\d+) \| (\d+) \| (\d+) \|", summary), dtype=int).sum(axis=0)
    stated = re.search(r"Of \[\d+ claims.*?checked", README.read_text(), re.DOTALL)[0]
    assert [int(number) for number in re.findall(r"\d+", stated)] == [counts.sum(), *counts]


@pytest.mark.parametrize("name", ["model1-velocities", "model7", "five-layers", "hills", "horst"])
def test_the_accuracy_of_fsip1_is_as_its_page_says(name, data):
    model = fsip.read_model(data / f"{name.removesuffix('-velocities')}.model.json")
    cells = ""
    for legacy in (False, True):
        stations = fsip.interpret(fsip.read(data / f"{name}.dat"), legacy=legacy).stations
        true = model.depth_at(stations.x)
        error = np.sqrt(np.mean((stations.depth - true) ** 2, axis=0)) / true.mean(axis=0)
        cells += f" {100 * error.max():.1f} % |"
    assert re.search(rf"`{name}.dat`.*{re.escape(cells)}", (DOCS / "methods" / "fsip1.md").read_text())


def test_the_python_page_names_the_whole_interface():
    page = (DOCS / "api.md").read_text()
    assert [name for name in fsip.__all__ if f"`{name}`" not in page] == []


def test_the_citation_is_of_this_release():
    assert f"\nversion: {fsip.__version__}\n" in (ROOT / "CITATION.cff").read_text()
