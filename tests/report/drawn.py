"""Finding what a figure holds."""

import numpy as np


def named(panel, name):
    """The artists with this id or label."""
    return [each for each in [*panel.get_children(), *panel.containers] if name in _names(each)]


def _names(artist):
    return artist.get_label(), getattr(artist, "get_gid", str)()


def points(panel, name):
    """The known points of the lines with this id or label."""
    rows = np.vstack([line.get_xydata() for line in named(panel, name)])
    return rows[np.isfinite(rows).all(axis=1)]


def words(panel):
    return [text.get_text() for text in panel.texts]


def key(panel):
    return [text.get_text() for text in panel.get_legend().get_texts()]


def error_bars(container):
    """Rows of x, and the lower and upper end."""
    return np.array([[low[0], low[1], high[1]] for low, high in container.lines[2][0].get_segments()])
