"""The editor, driven by synthetic mouse and key events."""

import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.backend_bases import KeyEvent, MouseEvent

import fsip
from fsip.editor.edits import PickEdits
from fsip.editor.window import PickWindow

RECORDS = Path(__file__).parents[2] / "examples" / "records"
LEFT, RIGHT = 1, 3


@pytest.fixture(scope="module")
def picked():
    records = fsip.read_records(RECORDS)
    return records, fsip.autopick(records)


@pytest.fixture
def window(picked, tmp_path):
    (tmp_path / "kept").mkdir()
    figure = pyplot.figure(figsize=(13, 7.5))
    figure.canvas.draw_idle = lambda: None  # drawing is slow, and one test does it
    return PickWindow(figure, picked[0], PickEdits(picked[1], tmp_path / "kept" / "mine.csv"))


def mouse(window, name, point, **more):
    MouseEvent(name, window.figure.canvas, *window.gather.transData.transform(point), **more)._process()


def stroke(window, *points, button=LEFT):
    mouse(window, "button_press_event", points[0], button=button)
    for point in points[1:]:
        mouse(window, "motion_notify_event", point)
    mouse(window, "button_release_event", points[-1], button=button)


def press(window, *keys):
    for key in keys:
        KeyEvent("key_press_event", window.figure.canvas, key)._process()


def saved(window):
    return {channel: time for (_, channel), time in fsip.read_corrections(window.edits.path).items()}


def test_a_click_moves_adds_or_drops_a_pick_and_is_saved_at_once(window):
    stroke(window, (9.9, 30))
    stroke(window, (90, 50))  # the dead channel
    stroke(window, (30, 20), button=RIGHT)
    assert saved(window) == pytest.approx({4: 30, 31: 50, 11: np.nan}, abs=0.01, nan_ok=True)
    assert window.edits.current.layer[[3, 30, 10]].tolist() == [-1, -1, 0]


def test_a_drag_picks_a_run_and_one_along_a_trace_moves_its_pick(window):
    stroke(window, (29, 29), (40, 40))
    stroke(window, (60.3, 20), (59.8, 30), (59.9, 45))
    assert saved(window) == pytest.approx({11: 30, 12: 33, 13: 36, 14: 39, 21: 45}, abs=0.01)


def test_undo_goes_back_to_the_shot_that_it_changes(window):
    stroke(window, (30, 30))
    stroke(window, (30, 35))
    press(window, "n", "n", "p")
    assert window.gather.get_title() == "shot2.sg2: shot at 16.5 m"
    press(window, "u")
    assert (window.index, saved(window)) == (0, pytest.approx({11: 30}, abs=0.01))
    press(window, "ctrl+z", "u")
    assert saved(window) == {}
    press(window, "y", "y")
    assert saved(window) == pytest.approx({11: 35}, abs=0.01)
    press(window, "r")
    assert saved(window) == {}


def test_gain_filter_and_zoom_change_the_view_alone(window):
    def wiggle():
        return (
            window.gather.collections[-1 if window.gather.collections[-1].get_label()[0] == "_" else 1].get_segments()[
                40
            ][:, 0]
            - 120
        )

    before, span = wiggle(), np.ptp(window.gather.get_ylim())
    press(window, "down")
    assert wiggle()[:20] == pytest.approx(before[:20] / 1.5)
    press(window, "up", "f", "f", "l")
    assert np.std(np.diff(wiggle()[:80])) < np.std(np.diff(before[:80])) / 2
    assert "15 to 200 Hz" in window.status.get_text()
    mouse(window, "scroll_event", (60, 40), step=1)
    assert np.ptp(window.gather.get_ylim()) == pytest.approx(span / 1.3)
    window.figure.canvas.draw()
    assert not window.edits.path.exists()


def test_the_toolbars_zoom_and_clicks_elsewhere_pick_nothing(window):
    stroke(window, (-60, 30))
    window.figure.canvas.widgetlock(object())
    stroke(window, (30, 30))
    assert not window.edits.path.exists()


def test_reciprocal_picks_lie_on_the_curve(window):
    press(window, "n", "n")
    x, time = window.curves.lines[-1].get_data()
    own = window.curves.lines[0].get_xydata()
    assert len(x) >= 3
    assert np.interp(x, *own[np.isfinite(own[:, 1])].T) == pytest.approx(time, abs=2)


def test_a_lost_folder_loses_no_correction(window, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    stroke(window, (30, 30))
    shutil.rmtree(tmp_path / "kept")
    stroke(window, (33, 31))
    assert saved(window).keys() == {11, 12}
    assert str(window.edits.path) in window.edits.finished().notes[-1]


def test_corrections_outlast_the_window_and_a_new_run(cli, tmp_path, monkeypatch):
    folder = shutil.copytree(RECORDS, tmp_path / "line")
    windows, show = [], PickWindow.show
    monkeypatch.setattr(fsip.editor, "_new_window", pyplot.figure)
    monkeypatch.setattr(PickWindow, "show", lambda self, index: (windows.append(self), show(self, index)))
    for point in ((30, 30), (33, 44)):
        monkeypatch.setattr(pyplot, "show", lambda block, at=point: (stroke(windows[-1], at), press(windows[-1], "q")))
        assert cli("autopick", folder, "--edit").status == 0
    picks = cli("autopick", folder, "--json", "-").json["picks"][10:12]
    assert [(round(pick["time_ms"]), pick["status"]) for pick in picks] == [(30, "corrected"), (44, "corrected")]


def test_with_no_display_it_says_so(cli, tmp_path):
    run = cli("autopick", RECORDS, "--edit", "--corrections", tmp_path / "mine.csv")
    assert run.status == 2
    assert "no display" in run.err
