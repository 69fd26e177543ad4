import numpy as np
import pytest

import fsip

PICK_COLUMNS = ("shot_x", "x", "shot_z", "z", "shot_depth", "shot_y", "y", "time_ms", "layer", "error_ms")


@pytest.fixture
def read(tmp_path):
    """Read text or bytes from a file whose name says nothing of its format."""

    def read_content(content, **options):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fsip.read(path, **options)

    return read_content


@pytest.fixture
def refusal(read):
    def refusal_of(content, **options):
        with pytest.raises(fsip.InputError) as caught:
            read(content, **options)
        return caught.value

    return refusal_of


@pytest.fixture
def assert_same_picks():
    """In any order."""

    def compare(found, expected, columns=PICK_COLUMNS):
        tables = [np.array([getattr(survey, name) for name in columns]) for survey in (found, expected)]
        np.testing.assert_allclose(*(table[:, np.lexsort(table[::-1])] for table in tables), rtol=0, atol=1e-9)

    return compare
