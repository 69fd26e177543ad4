"""An output's ending decides its format, or is refused."""

import csv
import json

import openpyxl
import pytest

import fsip
from fsip.shipped import shipped_file

DECK = shipped_file("thienprasert", "hills.dat")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_table_is_csv_tsv_or_a_workbook(cli, tmp_path):
    for name in ("s.csv", "s.TSV", "s.xlsx", "s.txt", "s"):
        assert cli(DECK, "--csv", name).status == 0
    text = (tmp_path / "s.csv").read_text()
    assert (tmp_path / "s.TSV").read_text() == text.replace(",", "\t")
    assert (tmp_path / "s.txt").read_text() == (tmp_path / "s").read_text() == text
    header, *rows = csv.reader(text.splitlines())
    cells = list(openpyxl.load_workbook("s.xlsx").active.values)
    assert list(cells[0]) == header
    assert [cell for row in cells[1:] for cell in row] == pytest.approx([float(cell) for row in rows for cell in row])


@pytest.mark.parametrize(
    ("flag", "name"), [("--csv", "s.json"), ("--csv", "s.xls"), ("--json", "s.csv"), ("--plot", "s.jpg")]
)
def test_another_formats_ending_is_refused(cli, tmp_path, flag, name):
    for words in ([DECK], ["compare", DECK, DECK]):
        run = cli(*words, flag, name)
        assert run.status == 2
        assert f"{name!r}, expected a name ending in" in run.err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["x.dat", "x.res", "line.north", "x.1"])
def test_an_ending_that_promises_no_format_is_taken(cli, tmp_path, name):
    for flag in ("--json", "--csv"):
        assert cli(DECK, flag, name).status == 0
        assert (tmp_path / name).read_text() == cli(DECK, flag, "-").out


def test_python_saves_what_the_command_saves(cli, tmp_path):
    assert cli(DECK, "--json", "a.json", "--csv", "a.csv", "--plot", "a.svg").status == 0
    result = fsip.interpret(fsip.read(DECK))
    for ending in ("json", "csv", "svg"):
        fsip.write(result, f"b.{ending}")
        assert (tmp_path / f"a.{ending}").read_bytes() == (tmp_path / f"b.{ending}").read_bytes()
    assert json.loads((tmp_path / "a.json").read_text())["source"] == "hills.dat"


def test_brief_and_a_printed_file_exclude_each_other(cli):
    assert "found --brief and -" in cli(DECK, "--brief", "--json", "-").err
