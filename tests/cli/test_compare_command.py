import csv
import io
import json
from pathlib import Path

import pytest

from fsip.shipped import shipped_file

LINE = shipped_file("bower", "synthetic-line.csv")
FIGURE_3_2 = (shipped_file("bower", "figure-3-2.csv"), "--window", "5,2,3", "--v1", 700)


@pytest.fixture(autouse=True)
def ours(cli, tmp_path, monkeypatch):
    """Bower's Fig. 3.2 gives depths of 1.97, 3.14 and 2.75 ft at x = 0, 10 and 20."""
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_text(cli("crp", *FIGURE_3_2, "--json", "a.json", "--csv", "a.csv").out)


@pytest.mark.parametrize(
    "command",
    [
        ("crp", LINE, "--conventional"),
        ("crp", LINE, "--legacy"),
        (shipped_file("thienprasert", "hills.dat"),),
        ("fit", shipped_file("thienprasert", "model1.dat"), "--layers", 2),
        ("hagiwara", shipped_file("syed-hirasawa", "toki-like.csv")),
        ("dip", shipped_file("okocha-ofomola", "dipping-bed.csv")),
        ("forward", shipped_file("bower", "synthetic-line.model.json"), "--shots", "0,50", "--geophones", "5:45:5"),
    ],
)
def test_what_a_command_saves_agrees_with_itself(cli, command):
    Path("r.txt").write_text(cli(*command, "--json", "r.json", "--csv", "r.csv").out)
    for a, b in (("r.json", "r.json"), ("r.json", "r.csv"), ("r.csv", "r.csv"), ("r.txt", "r.txt")):
        run = cli("compare", a, b)
        assert (run.status, run.err) == (0, ""), run.out
        assert f"{a} and {b} agree" in run.out


@pytest.mark.parametrize(
    "text",
    [
        "x,depth\n0,1.97\n10,3.14\n20,2.75\n",
        "0 1.97\n10 3.14\n20 2.75\n30 nan\n",
        "# x depth\n0 1.97\n10 3.14\n20 2.75\n",
        "My section\n\nDistance (ft);Depth 1 (ft);remark\r\n20;2,75;firm\r\n10;3,14;\r\n0;1,97;soft\r\n30;;\r\n",
        "x (ft)  depth (ft)\n------  ------\n0 1.97\n10 3.14  # doubtful\n20 2.75\n",
        ",x,depth_ft,line\n0,0,1.97,7\n1,10,3.14,7\n2,20,2.75,7\n",
    ],
)
def test_bare_tables_as_people_save_them(cli, text):
    Path("b").write_bytes(text.encode())
    assert cli("compare", "a.json", "b", "--atol", 0.005).status == 0
    assert cli("compare", "b", "a.csv", "--atol", 0.005).status == 0
    Path("b").write_bytes(text.replace("14", "64").encode())
    run = cli("compare", "a.json", "b", "--tolerance", "depth=1%")
    assert run.status == 1
    assert "first differ at depth_1" in run.out
    assert "The worst is at x = 10," in run.out


@pytest.mark.parametrize("text", ["x,depth\n", "x,depth\n0,\n10,\n20,\n", "x,dpeth\n0,1.97\n", "x,depth\n0,1.97\n"])
def test_a_table_without_the_values_fails(cli, text):
    Path("b").write_text(text)
    assert cli("compare", "a.json", "b", "--atol", 100).status == 1


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "the file is empty"),
        ("x,depth\n0,1.97\n10,3.l4\n", "line 3, columns 4-7: depth: found '3.l4', expected a number"),
        ("0 1.9?\n10 3.14\n", "line 1"),
        ("x,depth\n0,1.97\n0,3.14\n", "line 3: found x = 0 again"),
        ("x,depth,depth\n0,1,2\n", "a second column for depth"),
        ("x depth_1 depth_2\n0 1\n", "line 2: found 2 values, expected 3"),
        ("place,depth\n0,1.97\n", "found the heading 'place' and none for x"),
        ("1.97\n3.14\n", "found one column"),
        ("2\n#x y\n0 0\n5 0\n1\n#s g t\n1 2 0.01\n", "found picks"),
        ("some words\n", "no rows of numbers"),
        ('{"layers": []}', "expected a result"),
    ],
)
def test_a_bad_table_is_refused(cli, text, said):
    Path("b").write_text(text)
    run = cli("compare", "a.json", "b")
    assert (run.status, run.out) == (2, "")
    assert said in run.err


def test_two_fits_part_at_the_velocity_that_was_held(cli):
    for name, v1 in (("slow.json", 4900), ("fast.json", 5100)):
        cli("fit", shipped_file("thienprasert", "model1.dat"), "--layers", 2, "--v1", v1, "--json", name)
    run = cli("compare", "slow.json", "fast.json", "--json", "-")
    details = json.loads(run.out)["details"]
    assert (run.status, details["first"]["stage"]) == (1, "velocity_1")
    assert details["first"]["size"] == pytest.approx(200)
    agrees = {check["stage"]: check["agrees"] for check in details["checks"]}
    assert (agrees["time_ms"], agrees["depth_1"], agrees["depth_sigma_1"]) == (True, False, False)


def test_listings(cli):
    Path("b.txt").write_text(Path("a.txt").read_text().replace("1538", "1539", 1))
    run = cli("compare", "a.txt", "b.txt")
    assert run.status == 1
    assert "1538 against 1539" in run.out
    assert cli("compare", "a.txt", "b.txt", "--last-digit", 1).status == 0


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("a.txt", "a.json"), "found a listing"),
        (("a.csv", "a.txt"), "found a listing"),
        (("a.txt", "a.txt", "--rtol", 1), "with two listings"),
        (("a.txt", "a.txt", "--plot", "p.png"), "to plot"),
        (("a.json", "a.csv", "--csv", "a.csv"), "would be overwritten"),
        (("a.json", "a.csv", "--tolerance", "0.1"), "expected STAGE=D"),
        (("a.json", "a.csv", "--only", "height"), "found the stage 'height'"),
        (("a.json", shipped_file("thienprasert", "model1.dat")), "found picks"),
        (("a.json", "absent"), "cannot be read"),
    ],
)
def test_bad_commands(cli, words, said):
    run = cli("compare", *words)
    assert run.status == 2
    assert said in run.err


def test_saved_reports_and_the_figure(cli):
    cli("crp", *FIGURE_3_2[:-1], 750, "--json", "$b$.json")
    run = cli("compare", "a.json", "$b$.json", "--json", "-", "--csv", "stages.csv", "--plot", "overlay.svg")
    details = json.loads(run.out)["details"]
    assert (run.status, details["agrees"]) == (1, False)
    assert (details["first"]["stage"], details["first"]["size"]) == ("velocity_1", 50)
    rows = {row["stage"]: row["agrees"] for row in csv.DictReader(io.StringIO(Path("stages.csv").read_text()))}
    assert (rows["velocity_2"], rows["depth_1"]) == ("1", "0")
    assert "a.json and $b$.json first differ at velocity_1" in Path("overlay.svg").read_text()
