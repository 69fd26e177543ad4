import csv
import errno
import io
import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import fsip
from fsip.formats.whole_files import save_all

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes as POSIX has them")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, data):
    """A working folder with line.dat in it, and a function that tells what the folder holds."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(data / "model1.dat", "line.dat")
    return lambda: {path.name: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--json", "line.dat"], "is an input"),
        (["--json", "sub/../line.dat"], "is an input"),
        (["--topography", "ground.txt", "--csv", "ground.txt"], "is an input"),
        (["--json", "a.json", "--csv", "./a.json"], "two outputs"),
        (["--json", "-", "--csv", "-"], "at most one on standard output"),
        (["--json", "a.json", "--plot", "missing/a.png"], "there is no folder missing"),
        (["--json", "line.dat/a.json"], "there is no folder line.dat"),
        (["--json", "sub"], "is a folder"),
        (["--json", "new/"], "is a folder"),
        (["--json", ""], "expected a file name"),
        (["--json", "a\0b"], "expected a file name"),
        (["--json", "n" * 5000], "cannot be written"),
        (["--plot", "a.jpeg"], ".png, .svg or .pdf"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_bad_output_is_refused_and_nothing_changes(cli, folder, words, message):
    Path("sub").mkdir()
    Path("ground.txt").write_text("0 0\n1100 1\n")
    before = folder()
    run = cli("line.dat", *words)
    assert (run.status, run.out, folder()) == (2, "", before)
    assert message in run.err


@posix
@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("names", [("line.dat", "alias.dat"), ("alias.dat", "line.dat")])
def test_an_input_is_known_under_another_name(cli, link, names):
    link("line.dat", "alias.dat")
    assert "is an input" in cli("picks", names[0], "--out", names[1]).err


@pytest.mark.parametrize("name", ["shots.geo", "RECEIVERS.GEO"])
def test_the_files_beside_pyrefra_picks_are_inputs(cli, name):
    Path("picks.dat").write_text("1 1 0.01 0.009 0.011\n")
    Path("shots.geo").write_text("1 0 0 0\n")
    Path("RECEIVERS.GEO").write_text("1 5 0 0\n")
    assert cli("picks", "picks.dat").status == 0
    assert "is an input" in cli("picks", "picks.dat", "--csv", name).err


def test_a_model_is_an_input(cli, data):
    shutil.copy(data / "model1.model.json", "model.json")
    assert "is an input" in cli("forward", "model.json", "--like", "line.dat", "--json", "model.json").err
    assert "is an input" in cli("fit", "line.dat", "--start", "model.json", "--json", "model.json").err
    assert "is an input" in cli("rays", "model.json", "--json", "model.json").err


def test_python_writes_a_survey_anywhere_but_over_its_file():
    survey = fsip.read("line.dat")
    with pytest.warns(UserWarning, match="a table cannot hold"):
        fsip.write(survey, "line.csv")
    assert fsip.read("line.csv").time_ms.tolist() == survey.time_ms.tolist()
    with pytest.raises(fsip.InputError, match="is an input"):
        fsip.write(survey, "line.dat")


@posix
def test_a_file_replaced_through_a_link_keeps_the_link_and_its_mode():
    Path("private").write_text("old")
    Path("private").chmod(0o600)
    Path("link").symlink_to("private")
    save_all({"link": "new"})
    assert Path("link").is_symlink() and Path("private").read_text() == "new"
    assert stat.S_IMODE(Path("private").stat().st_mode) == 0o600


@posix
@pytest.mark.parametrize("leads_to", ["link", "missing/file"])
def test_a_link_that_leads_nowhere_is_refused(leads_to):
    Path("link").symlink_to(leads_to)
    with pytest.raises(fsip.InputError, match="link: cannot be written"):
        save_all({"link": "new"})


@pytest.mark.parametrize("protected", ["kept", "kept/a.json"])
def test_write_protection_is_respected(cli, monkeypatch, protected):
    Path("kept").mkdir()
    Path("kept/a.json").write_text("old")
    # Modes do not bind the administrator, who often runs the tests.
    monkeypatch.setattr(os, "access", lambda path, mode: path != Path(protected).resolve())
    assert "kept/a.json: cannot be written: Permission denied" in cli("line.dat", "--json", "kept/a.json").err
    assert Path("kept/a.json").read_text() == "old"


@posix
def test_a_write_that_fails_midway_leaves_the_old_files(folder):
    import resource

    save_all({"small": "old", "large": "old"})
    before, limits = folder(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(fsip.InputError, match="large: cannot be written"):
            save_all({"small": "new", "large": "new" * 100, "third": "new"})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert folder() == before


@posix
def test_a_named_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        save_all({"pipe": "through"})
        assert reader.read() == "through"
    assert Path("pipe").is_fifo()


@posix
def test_a_reader_that_has_left_costs_neither_the_files_nor_the_warnings():
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-m", "fsip", "picks", "line.dat", "--out", "line.csv"]
    run = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert run.returncode == 141 and len(fsip.read("line.csv")) == 20
    assert {line.partition(": a table")[0] for line in run.stderr.splitlines()} == {"fsip: warning"}


def test_files_are_saved_with_both_streams_closed(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        assert cli("picks", "line.dat", "--out", "line.csv").status == 0
    assert len(fsip.read("line.csv")) == 20


def test_a_full_disk_behind_standard_output_is_one_message(cli, monkeypatch):
    class Full(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.ENOSPC, "No space left on device")

    with Full(Path("listing").open("wb")) as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        run = cli("line.dat")
    assert (run.status, run.err) == (2, "fsip: standard output: cannot be written: No space left on device\n")


def test_a_title_stays_text(cli):
    title = r"=SUM(A1) $\frac{$ <b>&amp;"
    cards = Path("line.dat").read_text().splitlines()
    Path("line.dat").write_text("\n".join([title + "\x1b[2J", *cards[1:]]))
    run = cli("picks", "line.dat", "--out", "line.csv", "--plot", "line.svg")
    assert title in run.out and "\x1b" not in run.out
    assert next(csv.DictReader(Path("line.csv").read_text().splitlines()))["title"].startswith("'" + title)
    assert fsip.read("line.csv").title.startswith(title)
    assert ElementTree.parse("line.svg").find(".//{*}b") is None  # as mathematics, the title would not have been drawn
