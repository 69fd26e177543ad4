import json

import numpy as np
import pytest

import fsip

GROUND = {"top": [[0, 100], [240, 103]], "velocity": 500}
ROCK = {"top": [[0, 95], [120, 94], [120, 90], [240, 91]], "velocity": [[0, 1800], [240, 2400]]}
TEXT = json.dumps({"layers": [GROUND, ROCK]}, indent=1)


@pytest.fixture
def read_model(tmp_path):
    def read_content(content):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        (tmp_path / "model").write_bytes(text.encode() if isinstance(text, str) else text)
        return fsip.read_model(tmp_path / "model")

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.replace("\n", "\r\n").encode("utf-16"),
        f"```json\n{TEXT}\n```\n",
        {"title": "Quarry", "version": 1, "layers": [GROUND | {"name": "clay"}, ROCK | {"note": "from the log"}]},
        {"format": "fsip-result", "version": 1, "model": {"layers": [GROUND, ROCK]}},
    ],
    ids=["plain", "byte-order mark", "UTF-16", "code fence", "remarks", "in a result"],
)
def test_steps_and_knots_are_read(read_model, content):
    model = read_model(content)
    np.testing.assert_allclose(model.depth_at([0, 120, 999]), [[5], [11.5], [12]])
    np.testing.assert_allclose(model.velocity_at(120), [500, 2 / (1 / 1800 + 1 / 2400)])


def test_a_model_comes_back_to_the_last_bit(tmp_path):
    cubic = fsip.Layer([[0, -1 / 3], [1, -2], [2, -1]], [[0, 900], [0, 1e4 / 3]], gradients=[0.1, np.nan, -1 / 7])
    fsip.write(fsip.Model([fsip.Layer([[0, 0]], np.pi), cubic]), tmp_path / "model.json")
    ground, back = fsip.read_model(tmp_path / "model.json").layers
    assert (ground.velocity, ground.gradients) == (np.pi, None)
    for name in ("top", "velocity", "gradients"):
        np.testing.assert_array_equal(getattr(back, name), getattr(cubic, name))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"velocity": 0}, "layer 2: velocity: found 0"),
        ({"velocity": "1800"}, 'layer 2: velocity: found "1800"'),
        ({"velocity": True}, "layer 2: velocity: found true"),
        ({"velocity": float("nan")}, "layer 2: velocity: found nan"),
        ({"velocity": 10**400}, "layer 2: velocity: found 1000"),
        ({"velocity": [[0, 1800], [50, -1]]}, "layer 2: velocity at x = 50: found -1"),
        ({"top": 95}, "layer 2: top: found 95"),
        ({"top": [[0, 95], [10, None]]}, r"layer 2: top, point 2: found \[10, null\]"),
        ({"top": [[0, 95], [10, 94, 0.1]]}, "layer 2: top, point 2"),
        ({"top": [[0, 95], [10, float("inf")]]}, "layer 2: top, point 2"),
        ({"top": [[10, 95], [0, 94]]}, "layer 2: top, point 2: x goes backward"),
        ({"top": [[0, 95], [60, 102]]}, "layer 2: its top crosses the top of layer 1; at x = 60"),
        ({"top": {"cubic": [[0, 95], [0, 94]]}}, "layer 2: top, point 2: x = 0 is repeated"),
        ({"gradient": 20}, 'layer 2: found the key "gradient"'),
    ],
)
def test_a_bad_layer_is_named_with_the_place(read_model, change, message):
    with pytest.raises(fsip.InputError, match=f"model: {message}"):
        read_model({"layers": [GROUND, ROCK | change]})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"layers": []}, "found 0 layers"),
        ({"layers": [GROUND] * 21}, "found 21 layers"),
        ({"layers": [GROUND, {"Top": [], "velocity": 1}]}, r'layer 2: found the keys \["Top", "velocity"\]'),
        ({"method": "picks", "model": None}, "a result without a model"),
        ({"version": 3, "layers": [GROUND]}, "version 3 of the format.*upgrade fsip"),
        ({"version": 3, "model": {"layers": [GROUND]}}, "upgrade fsip"),
        ([GROUND], r'found \[{"top"'),
        ('{"layers": [\n{"top": [[0, 0]], "velocity": 500},\n]}', "line [23].*no comma before a closing bracket"),
        ("// mine\n" + TEXT, "line 1.*no comments"),
        (TEXT.replace('"', "'"), "line 2.*double quotes"),
        (TEXT[:-9], "ends early"),
        (TEXT.replace('"velocity": 500', '"velocity": 500, "velocity": 600'), '"velocity" twice'),
        ("[" * 100_000, "nested too deeply"),
        ("", "empty"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_is_no_model_is_refused(read_model, content, message):
    with pytest.raises(fsip.InputError, match=message):
        read_model(content)
