import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

import fsip
from fsip import InputError, Layer, Model
from fsip.methods import crp, fsip1, rays
from fsip.methods import forward as first_arrivals
from fsip.methods.pair import dip, hagiwara
from fsip.shipped import shipped_file
from fsip.verify import reproduce as package
from fsip.verify.reproduce import document
from fsip.verify.reproduce.claims import MEANINGS, Claim, ClaimOutcome, read_table


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Change a copy of one of a paper's files, and have the command read the copy."""

    def apply(paper, name, old, new):
        folder = shutil.copytree(shipped_file(paper, "published.json").parent, tmp_path / paper)
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")
        monkeypatch.setattr(package, "shipped_file", lambda paper, name: tmp_path / paper / name)

    return apply


@pytest.fixture
def claims_only(monkeypatch):
    """Leaves out the slow fits of our own, which are not what these tests are about."""
    read_paper = package.read_paper

    def without_fit(path):
        paper = read_paper(path)
        return replace(paper, ours=tuple(claim for claim in paper.ours if "fsip fit" not in claim.claim))

    monkeypatch.setattr(package, "read_paper", without_fit)
    monkeypatch.setattr(package.Thienprasert, "tables", package.Study.tables)


def test_every_verdict_is_the_recorded_one_from_any_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = cli("reproduce", "--json", "rows.json")
    assert (run.status, run.err) == (0, "")
    assert max(map(len, run.out.split("\n"))) <= 132
    papers = json.loads((tmp_path / "rows.json").read_text())["papers"]
    rows = [row for paper in papers.values() for row in paper["claims"] + paper["our_checks"]]
    assert list(papers) == list(package.STUDIES)
    assert {row["verdict"] for row in rows} == MEANINGS.keys()
    assert all(row["note"] for row in rows if row["verdict"] in ("differs", "not checkable"))
    thesis = papers["thienprasert"]
    assert not any("fsip fit" in row["claim"] for row in thesis["claims"])
    on_sections = [row for row in thesis["claims"] if row["refined"] is not None]
    assert {row["verdict"] for row in on_sections} == {"consistent, under this reading", "differs"}
    fitted = {name for row in thesis["our_checks"] if "fsip fit" in row["claim"] for name in row["trials"]}
    assert fitted == {f"Model {number}" for number in range(1, 8)}


@pytest.mark.parametrize(
    ("paper", "name", "old", "new", "where"),
    [
        ("thienprasert", "published.json", "7778.6", "7778.7", "Apparent velocity, shooting down"),
        ("thienprasert", "published.json", '"dip": 10', '"dip": 11', "Apparent velocity, shooting up"),
        ("thienprasert", "published.json", "[10, 30]", "[20, 30]", "under this reading, now differs"),
        ("bower", "table-4.2.csv", "8695", "8698", "VEL4"),
        ("bower", "table-4.2.csv", "160,700,3.6,1649", "160,700,3.6,1659", "His VEL2"),
        ("bower", "published.json", "DABEDA", "DABEDB", "VEL2 repeats"),
        ("bower", "figure-3-2.csv", "0.027", "0.028", "Fig. 3.2"),
        ("okocha-ofomola", "published.json", '"published": 10000', '"published": 10001', "Eq. 21"),
        ("syed-hirasawa", "published.json", '"published": 4500', '"published": 4400', "now reproduced"),
        ("syed-hirasawa", "published.json", '"published": 4600', '"published": 4700', "recorded as differs by 176 m/s"),
        ("kunar", "published.json", '"published": 0.005', '"published": 0.006', "for head waves"),
    ],
)
@pytest.mark.usefixtures("claims_only")
def test_a_changed_published_value_fails(cli, edit, paper, name, old, new, where):
    edit(paper, name, old, new)
    run = cli("reproduce", paper)
    assert run.status == 1
    assert where in run.err
    assert "CHANGED" in run.out


def faster(model):
    top, *rest = model.layers
    return Model([Layer(top.top, top.velocity_knots * [1, 1.02], gradients=top.gradients), *rest])


def faster_cards(survey):
    if not survey.cards:
        return survey
    cards = [replace(card, crossing=tuple(1.02 * v for v in card.crossing)) for card in survey.cards.velocities]
    return survey.replace(cards=replace(survey.cards, velocities=tuple(cards)))


@pytest.mark.parametrize(
    ("paper", "module", "name", "spoil"),
    [
        ("thienprasert", fsip1, "interpret_in_mode", lambda real, line, mode, **_: real(faster_cards(line), mode)),
        ("thienprasert", first_arrivals, "first_arrivals", lambda real, model, survey: real(faster(model), survey)),
        ("bower", crp, "crp", lambda real, survey, **options: real(survey, **options | {"v1": 714})),
        ("okocha-ofomola", dip, "dip", lambda real, *picks, **options: real(*picks, **options | {"v1": 5100})),
        ("syed-hirasawa", hagiwara, "hagiwara", lambda real, survey, **options: real(survey, **options | {"v1": 100})),
        ("kunar", rays, "rays", lambda real, model, **options: real(faster(model), **options)),
    ],
)
@pytest.mark.usefixtures("claims_only")
def test_a_changed_velocity_in_the_method_fails(cli, monkeypatch, paper, module, name, spoil):
    real = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments, **options: spoil(real, *arguments, **options))
    run = cli("reproduce", paper)
    assert run.status == 1
    assert "recorded as" in run.err


def test_a_method_that_refuses_fails_even_a_known_difference(cli, monkeypatch, tmp_path):
    def refuse(*_, **__):
        raise InputError("no overlap")

    monkeypatch.setattr(hagiwara, "hagiwara", refuse)
    run = cli("reproduce", "syed", "--report", tmp_path)
    assert run.status == 1
    assert "now differs (ours: none: no overlap)" in run.err


@pytest.mark.parametrize(
    ("rule", "values", "verdict"),
    [
        ({"published": 3, "tolerance": 0.1}, [2.9, 3.1], "consistent"),
        ({"published": 3, "tolerance": 0.1, "input_published": True}, [3], "reproduced"),
        ({"published": 3, "input_published": True, "rests_on_reading": True}, [3], "consistent, under this reading"),
        ({"published": 3, "tolerance": 0.1}, [3, 3.2], "differs"),
        ({"published": [1, 2]}, [1, 2, 2], "differs"),
        ({"published": 3}, [], "differs"),
        ({"within": (None, 10)}, [np.nan], "differs"),
        ({"within": (10, None)}, [10, 99], "consistent"),
        ({"published": "AB"}, ["AB", "AA"], "differs"),
    ],
)
def test_agreement_needs_every_value(rule, values, verdict):
    assert ClaimOutcome(Claim("", "", "", measure="any", **rule), np.array(values)).verdict == verdict


def test_python_takes_the_commands_names_and_prints_its_tables(cli):
    assert str(package.reproduce("Ofomola")) == cli("reproduce", "dip").out
    with pytest.raises(InputError, match="expected one of thienprasert"):
        package.reproduce("scott")


def test_the_report_is_one_page_with_its_figures(cli, tmp_path):
    assert cli("reproduce", "bower", "hirasawa", "--report", tmp_path / "new" / "report").status == 0
    (page,) = (tmp_path / "new" / "report").iterdir()
    text = page.read_text(encoding="utf-8")
    assert text.count('src="data:image/png;base64,') == 2
    assert "ABCDAB BCDABE CDABED DABEDA" in text


def test_the_study_draws_every_model_of_the_thesis(reproductions):
    captions = [caption for caption, _ in reproductions["thienprasert"].study.illustrations()]
    assert {caption[:7] for caption in captions} >= {f"Model {number}" for number in range(1, 8)}


@pytest.mark.parametrize("number", [1, 2, 4, 5, 6])
def test_the_studys_picks_agree_with_an_independent_solver(reproductions, data, number):
    study = reproductions["thienprasert"].study
    deck = fsip.read(data / f"model{number}.csv")
    misses = [np.abs(trial.survey.time_ms - deck.time_ms).max() for trial in study.trials[number]]
    assert min(misses) < 0.06


@pytest.mark.parametrize("number", [1, 6])
def test_the_formulas_give_the_exact_times_over_a_plane_bed(reproductions, number):
    study = reproductions["thienprasert"].study
    for trial in study.trials[number]:
        exact = replace(trial, by_formula=False).survey
        assert trial.survey.time_ms == pytest.approx(exact.time_ms, abs=0.11)


def test_a_finding_that_holds_in_part_names_the_trials():
    claim = Claim("", "", "differs", within=(None, 10), measure="any")
    outcome = ClaimOutcome(claim, np.array([3, 12, 4]), trials=("shallow", "deep", "middle"))
    assert document._exceptions(outcome) == "It fails for: deep."
    assert document._exceptions(replace(outcome, values=np.array([3, 12, 14]))) == "It holds for: shallow."
    assert document._exceptions(replace(outcome, values=np.array([3, 2, 4]))) == ""


@pytest.mark.parametrize("name", ["table-4.1.csv", "table-4.2.csv"])
def test_bowers_tables_are_whole(name):
    table = read_table(shipped_file("bower", name))
    assert table["STATION"].tolist() == list(range(50, 281, 10))
    assert len(table) == 8


def test_bad_arguments_get_one_line(cli, tmp_path, edit):
    (tmp_path / "file").touch()
    edit("kunar", "published.json", '"recorded"', '"recorded_as"')
    for words, message in [
        (["scott"], "expected one of thienprasert"),
        (["--report", tmp_path / "file"], "cannot be made a folder"),
        (["--json", tmp_path / "no" / "rows.json"], "there is no folder"),
        (["kunar"], "found a damaged entry"),
    ]:
        run = cli("reproduce", *words)
        assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
        assert message in run.err
