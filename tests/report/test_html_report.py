"""The report and a batch's index, read with an HTML parser; and the flags that hand a section over."""

import base64
import hashlib
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote

import ezdxf
import meshio
import numpy as np
import pytest

import fsip
from fsip.shipped import shipped_file

DECK = shipped_file("thienprasert", "hills.dat")
HOSTILE = '<script>alert(1)</script> & "$x$"'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.text, self.in_cell = [], [], "", False
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag):
        self.in_cell &= tag not in ("td", "th")

    def handle_data(self, text):
        self.text += text
        if self.in_cell:
            self.rows[-1][-1] += text

    def values(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]

    @property
    def figures(self):
        return [base64.b64decode(source.partition(",")[2]).decode() for source in self.values("src")]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_page_has_the_figures_the_tables_and_its_origin(graded):
    Path("picks.csv").write_bytes(b"picks")
    fsip.write_report(graded, "line.html", inputs=["picks.csv"], command="fit(survey)", layer_names=["Till", "Gneiss"])
    page = Page("line.html")
    section, times = page.figures
    assert "Gneiss: 2,500 m/s" in section
    assert "Time (ms)" in times and "Residual (ms)" in times
    assert ["1", "Till", "400", "50", "0.00"] in page.rows
    assert ["2", "Gneiss", "2,500", "0", "6.00 to 10.00"] in page.rows
    assert ["0.00", "500000.00", "5000000.00", "100.00", "(6.00 ± 0.25)", "2.00 ± 0.10", "3.00"] in page.rows
    assert ["50.00", "500030.00", "5000040.00", "101.00", "8.00 ± 0.25", "2.00 ± 0.10", "8.00"] in page.rows
    assert ["100.00", "500060.00", "5000080.00", "102.00", "10.00 ± 0.25", "(2.00 ± 0.10)", "10.00"] in page.rows
    assert ["52.00", "1.00 ± 0.20"] in page.rows
    for said in ("Line 7", "the picks are few", "fit(survey)", hashlib.sha256(b"picks").hexdigest(), fsip.__version__):
        assert said in page.text
    assert all(source.startswith("data:") for source in page.values("src"))
    assert page.values("href") == []


def test_users_text_stays_text(graded):
    hostile = replace(graded, title=HOSTILE, warnings=(HOSTILE,))
    fsip.write_report(hostile, "line.html", command=HOSTILE, layer_names=["", HOSTILE])
    page = Page("line.html")
    assert "script" not in {tag for tag, _ in page.tags}
    assert page.text.count(HOSTILE) == 6  # the title twice, the name twice, the warning and the command
    assert "<script" not in page.figures[0]


@pytest.mark.parametrize(
    "words",
    [
        ["fsip1", DECK],
        ["fsip1", DECK, "--exit", 2],
        ["fit", DECK, "--layers", 2],
        ["crp", shipped_file("bower", "synthetic-line.csv"), "--legacy"],
        ["hagiwara", DECK],
        ["dip", "--v1", 500, "--down", "2000,10", "--up", "3000,30"],
        ["forward", shipped_file("thienprasert", "hills.model.json"), "--shots", 0, "--geophones", "10:100:10"],
        ["rays", shipped_file("kunar", "fig9-valley.model.json")],
    ],
    ids=lambda words: f"{words[0]}-{len(words)}",
)
def test_every_method_hands_its_section_over(cli, words):
    outputs = "--section a.svg --report a.html --export a.xyz --export a.vtk --export a.dxf --json a.json"
    run = cli(*words, *outputs.split(), "--title", "North", "--layer-names", "Soil")
    assert run.status == 0, run.err
    result, page = fsip.read_result("a.json"), Page("a.html")
    top = result.stations.velocity[0, 0] if result.stations else 2
    assert "North" in Path("a.svg").read_text() and "North" in page.text
    assert "Soil:" in Path("a.svg").read_text() and "Soil:" in page.figures[0]
    assert outputs in page.text
    assert np.loadtxt("a.xyz")[:, 2].min() == pytest.approx(top, rel=0.2)
    assert meshio.read("a.vtk").cell_data["velocity"][0].min() == pytest.approx(top, rel=0.2)
    assert "INTERFACE_1" in ezdxf.readfile("a.dxf").layers


def test_a_batch_has_a_page_for_each_line_and_an_index(cli):
    shutil.copy(DECK, "a#1 & b.dat")
    Path("bad.dat").write_text(HOSTILE)
    flags = "--report", "r.html", "--export", "s.xyz", "--title", "Quarry"
    run = cli("a#1 & b.dat", "bad.dat", "--out-dir", "out", "--jobs", 1, *flags)
    assert run.status == 2
    index = Page("out/index.html")
    linked = [unquote(link) for link in index.values("href")]
    assert linked[0] == "a#1 & b.r.html"
    assert {*linked, "index.html", "summary.csv"} == {path.name for path in Path("out").iterdir()}
    assert index.rows[1][:4] == ["a#1 & b.dat", "336", "48", "3"]
    assert index.rows[2][-1] == "Failed" and "bad.dat: " in index.text
    assert "script" not in {tag for tag, _ in index.tags}
    report = Page(Path("out", linked[0])).text
    assert hashlib.sha256(DECK.read_bytes()).hexdigest() in report
    assert "Quarry: a#1 & b" in report


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--section a.jpg", ".png, .svg or .pdf"),
        ("--report a.pdf", ".html"),
        ("--export a.shp", ".xyz, .vtk or .dxf"),
        ("--export a.xyz --export a.xyz", "named for two outputs"),
        ("--title A --plot a.png", "found --title with no section to draw"),
        ("--map-coordinates", "expected --export too"),
        ("--map-coordinates --export a.vtk --json a.json", "found no map coordinates, which --map-coordinates needs"),
        ("--section a.png --size 2,2", "--size: found 2 by 2"),
        ("--section a.png --layer-names a,b,c,d", "--layer-names: found 4 names"),
        ("--section a.png --exit 1", "has no section"),
        ("--out-dir out --report ../a.html", "without a folder"),
    ],
)
def test_mistakes_are_refused_and_write_nothing(cli, flags, said):
    run = cli(DECK, *flags.split())
    assert (run.status, run.out) == (2, "")
    assert said in run.err
    assert list(Path().iterdir()) == []


def test_the_caption_speaks_of_head_waves_only_where_the_deepest_layer_has_no_gradient(graded):
    soil, rock = graded.model.layers
    diving = replace(graded, model=fsip.Model([soil, fsip.Layer(rock.top, 2500, velocity_gradient=99.94)]))
    for result, name in ((graded, "head.html"), (diving, "diving.html")):
        fsip.write_report(result, name)
    assert "Head waves" in Page("head.html").text
    assert "as far down as rays went" in Page("diving.html").text
    assert ["2", "2,500", "100", "6.00 to 10.00"] in Page("diving.html").rows
