"""The manual's commands and code run as written, page by page, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import fsip

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search(r"^```(sh|python)$", page.read_text(), re.MULTILINE)]


def run_commands(block, cli):
    for line in block.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["make"]:
            assert f"\n{words[1]}:" in (ROOT / "Makefile").read_text()
        elif words[:1] == ["fsip"]:
            run = cli(*words[1:])
            assert run.status == (1 if "# exits with 1" in line else 0), f"{line}\n{run.err}"


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples_run(page, cli, tmp_path, monkeypatch):
    for folder in ("reference_outputs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for language, block in FENCED.findall(page.read_text()):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "sh":
            run_commands(block, cli)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCED.sub("", page.read_text())):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_shows_a_real_printer_plot(cli):
    plot = next(block for language, block in FENCED.findall(PAGES[0].read_text()) if language == "text")
    listing = cli(ROOT / "reference_outputs" / "thienprasert" / "hills.dat").out
    assert [line for line in plot.splitlines() if line not in listing] == []


def test_the_python_page_names_the_whole_interface():
    page = (ROOT / "docs" / "reference" / "api.md").read_text()
    assert [name for name in fsip.__all__ if not re.search(rf"`{name}[`(]", page)] == []
    assert all(getattr(fsip, name) for name in fsip.__all__)
