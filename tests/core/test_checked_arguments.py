import pickle

import numpy as np
import pytest

from fsip import InputError
from fsip.core.arrays import as_floats, require_positive, require_whole


@pytest.mark.parametrize("value", [0, -1, np.nan, np.inf, 1e13, [1, 2], "fast", None])
def test_what_is_no_positive_number_is_refused_by_name(value):
    with pytest.raises(InputError, match=r"^v1: found .*, expected"):
        require_positive(value, "v1")


@pytest.mark.parametrize("value", [2.9, 1, 6, np.nan, [3]])
def test_a_count_is_never_truncated_or_clipped(value):
    with pytest.raises(InputError, match="a whole number from 2 to 5"):
        require_whole(value, "layers", 2, 5)


def test_the_limits_of_a_count_are_allowed():
    assert [require_whole(value, "layers", 2, 5) for value in (2, 5.0)] == [2, 5]


def test_a_long_value_is_cut_short_in_the_message():
    with pytest.raises(InputError) as caught:
        as_floats("x" * 1000, "time_ms")
    assert len(str(caught.value)) < 80


def test_an_error_gives_its_place_and_underlines_its_columns():
    error = InputError("found 'O'", "line.dat", 7, (3, 4), "12O4")
    assert str(error) == "line.dat, line 7, columns 3-4: found 'O'\n    12O4\n      ^^"


def test_the_underline_follows_a_line_too_long_to_show():
    _, shown, underline = str(InputError("bad", columns=(500, 500), text="." * 499 + "X" + "." * 50)).split("\n")
    assert shown.index("X") == underline.index("^") < 140


def test_a_files_text_cannot_drive_the_terminal():
    assert "\x1b" not in str(InputError("bad", "a\x1b[2J.csv", text="\x1b[2J"))


def test_an_error_keeps_the_first_file_named():
    assert InputError("bad").within("a.csv").within("b.csv").source == "a.csv"


def test_an_error_crosses_between_processes_whole():
    error = InputError("bad", "line.dat", 7, (3, 4), "12O4")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)
