"""Figures that pyplot manages, so that they show in a window or a notebook."""

from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure


class NotebookFigure(Figure):
    def _repr_html_(self) -> Any:
        """A notebook shows a cell's value, and then every figure still open: that would be twice."""
        if "inline" in plt.get_backend():
            plt.close(self)
        return super()._repr_html_()


def shown_figure(**options: Any) -> Figure:
    return plt.figure(FigureClass=NotebookFigure, **options)
