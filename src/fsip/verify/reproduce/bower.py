"""What can be checked of Bower's thesis without his picks, by the routines of his 1989 program."""

import string
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fsip import formulas
from fsip.core.arrays import Flags, Floats, Ints
from fsip.core.result import Result
from fsip.core.survey import Survey
from fsip.formats import read
from fsip.methods import crp
from fsip.report.printer.pages import format_number
from fsip.verify.reproduce.claims import read_table
from fsip.verify.reproduce.study import Illustration, ReportTable, Study

_COLUMNS = ("STATION", "DEPTH1", "VEL2", "DEPTH2", "VEL3", "DEPTH3", "VEL4")  # of the program's last table
_PICK_SCATTER = 0.05  # of each time
_SAME = 1e-9  # values of ours that were copied, not merely alike
_PATTERN_GROUP = 6


class Bower(Study):
    """A sheet holds times in ms, with a row for each shot and a column for each offset from 0, in stations."""

    method = "crp"

    def figure_3_2(self, column: str) -> Floats:
        picks = read(self.paper.folder / "figure-3-2.csv")
        one_pair = picks.select(picks.shot_x < picks.x.max())  # a last row would start a pair beyond the figure
        return self._columns(crp.crp(one_pair, windows=self.inputs["windows"][:1], legacy=True))[column][1:]

    def velocity_with_errors(self, velocity: float, error_ms: float) -> float:
        """From one pair, whose difference times are too early at one end of the overlap and too late at the other."""
        window = self.inputs["windows"][0]
        offsets = self.inputs["spacing"] * np.arange(window[0])
        sheet = np.tile(10 + 1000 * offsets / velocity, (len(offsets), 1))
        sheet[0, [1, 3]] += [-error_ms, error_ms]
        return self._columns(self._run(sheet, [window]))["VEL2"][1]  # only the first pair covers this station

    def pattern(self, column: str) -> list[str]:
        return [_spelled(_first_of_kind(table[column])) for table in self._varied_tables]

    def repeated(self, column: str) -> Floats:
        """The published column with each value replaced by the one that our program would have copied there."""
        source = _first_of_kind(self._varied_tables[0][column])
        has_repeats = (source != np.arange(len(source))).any()
        return self._table_4_2[column][source] if has_repeats else np.empty(0)

    def first_station(self, column: str) -> list[float]:
        return [table["STATION"][table[column] > 0][0] for table in self._varied_tables]

    def deepest_velocity(self, k: list[int]) -> Floats:
        """VEL4 from whole-millisecond picks that are made to give the n-th pair a slope of k[n] / 350 ms a foot."""
        delsp, folap, nolap = self.inputs["windows"][-1]
        offsets = np.arange(folap - 1, folap - 1 + nolap)
        weights = 2 * np.arange(nolap) - (nolap - 1)
        sheet = np.round(self._varied_sheet(0))
        for shot, wanted in enumerate(k):
            reverse = (shot + offsets, delsp - 1 - offsets)
            # The reverse picks belong to later shots, so moving them leaves the earlier pairs as they were.
            for station in (nolap - 1, nolap // 2):
                excess = weights @ (sheet[shot, offsets] - sheet[reverse]) - wanted
                sheet[reverse[0][station], reverse[1][station]] += np.round(excess / weights[station])
        velocity = self._printed(sheet)["VEL4"]
        return velocity[velocity > 0]

    def conventional_shots(self) -> list[Floats]:
        return [spread["shots"] for spread in self._both_surveys.details["spreads"]]

    def conventional_stations(self, interface: int) -> Floats:
        x, _, conventional = self._coverage
        return x[conventional[:, interface - 1]]

    def gain_in_coverage(self) -> Ints:
        _, continuous, conventional = self._coverage
        return continuous.sum(axis=0) - conventional.sum(axis=0)

    def tables(self) -> Iterator[ReportTable]:
        published, ours = self._table_4_2, self._varied_tables[0]
        header, columns = ["Station"], [[f"{station:g}" for station in published["STATION"]]]
        for name in ("VEL2", "VEL3"):
            header += [f"{name}, his", f"{name}, ours", "Letter"]
            columns += [[format_number(value, 0) for value in table[name]] for table in (published, ours)]
            columns.append(list(self.pattern(name)[0].replace(" ", "")))
        title = "The repeats in Table 4.2, beside the same program on a synthetic line; only the letters should match"
        yield ReportTable(title, header, list(zip(*columns, strict=True)))

    def illustrations(self) -> Iterator[Illustration]:
        from fsip.verify.reproduce.figures import published_tables

        tables = {"Table 4.1, conventional": read_table(self.paper.folder / "table-4.1.csv")}
        caption = (
            "Bower's two tables as printed, with their thicknesses summed into depths. Nothing here is computed by us."
        )
        yield Illustration(caption, published_tables(tables | {"Table 4.2, CRP": self._table_4_2}))

    @cached_property
    def _table_4_2(self) -> dict[str, Floats]:
        return read_table(self.paper.folder / "table-4.2.csv")

    @cached_property
    def _both_surveys(self) -> Result:
        survey = read(self.paper.folder / "synthetic-line.csv")
        return crp.crp(survey, windows=self.inputs["windows"], v1=self._table_4_2["VEL1"][0], conventional=True)

    @property
    def _coverage(self) -> tuple[Floats, Flags, Flags]:
        """The stations of his tables, and which depths CRP and the conventional spreads measure there."""
        stations = self._both_surveys.stations
        assert stations is not None
        shown = np.isin(stations.x, self._table_4_2["STATION"])
        conventional = np.isfinite(stations.extras["conventional_depth"]) & ~stations.extras["conventional_filled"]
        return stations.x[shown], (np.isfinite(stations.depth) & ~stations.filled)[shown], conventional[shown]

    @cached_property
    def _varied_tables(self) -> list[dict[str, Floats]]:
        return [self._printed(self._varied_sheet(seed)) for seed in range(self.inputs["varied_lines"])]

    def _varied_sheet(self, seed: int) -> Floats:
        """Level layers like his, with seeded scatter so that no two stations are alike by chance."""
        offsets = self.inputs["spacing"] * np.arange(self.inputs["channels"] + 1)
        times = formulas.travel_times(offsets, **self.inputs["varied_layers"]).min(axis=-1)
        scatter = np.random.default_rng(seed).uniform(-1, 1, (self.inputs["shots"], len(offsets)))
        return times * (1 + _PICK_SCATTER * scatter)

    def _printed(self, sheet: Floats) -> dict[str, Floats]:
        """The rows that Table 4.2 shows."""
        columns = self._columns(self._run(sheet, self.inputs["windows"]))
        shown = np.isin(columns["STATION"], self._table_4_2["STATION"])
        return {name: values[shown] for name, values in columns.items()}

    def _run(self, sheet: Floats, windows: list[list[int]]) -> Result:
        shot, offset = np.nonzero(np.isfinite(sheet))
        shot_x = self.inputs["first_shot"] + self.inputs["spacing"] * shot
        times = np.where(offset > 0, sheet[shot, offset], 0)
        return crp.crp(
            Survey(shot_x, shot_x + self.inputs["spacing"] * offset, times, unit="ft"), windows=windows, legacy=True
        )

    def _columns(self, result: Result) -> dict[str, Floats]:
        columns = dict(zip(_COLUMNS, list(result.tables.values())[-1].T, strict=False))
        return columns | {"STATION": columns["STATION"] + self.inputs["first_shot"]}


def _first_of_kind(values: Floats) -> Ints:
    """For each value, the index of the first that equals it."""
    return np.isclose(values[:, None], values, rtol=_SAME, atol=0).argmax(axis=1)


def _spelled(first_of_kind: Ints) -> str:
    """Such as "ABCDAB BCDABE": a new letter for each new value."""
    letters = "".join(string.ascii_uppercase[rank] for rank in np.unique(first_of_kind, return_inverse=True)[1])
    return " ".join(letters[start : start + _PATTERN_GROUP] for start in range(0, len(letters), _PATTERN_GROUP))
