"""The picker beside ObsPy: agreement with people, synthetic lines that it was not tuned on, time and memory."""

import csv
import os
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from tabulate import tabulate

import fsip
from fsip.methods.picking.synthetic import random_line
from measure import ROOT, process_costs, python, report

RECORDS = Path(os.environ.get("FSIP_RECORDS", ROOT.parent / "shared" / "acceptance" / "records"))
TUNED_ON = ("refrapy01", "refrapy02", "fontaines", "usf2018", "usf2019")
BLIND_SEEDS = range(1000, 1040)  # the settings were tuned on seeds below 200
FONTAINES_LEAD_SAMPLES = 800  # ObsPy applies no delay
HEADINGS = ["line", "tuned on", "picks", "picker", "median miss, ms", "within 2 ms", "kept", "of those, over 5 ms"]

OBSPY = f"""
import pathlib, sys, warnings
import numpy as np, obspy
from obspy.signal.trigger import aic_simple
warnings.simplefilter("ignore")
for file in pathlib.Path(sys.argv[1]).iterdir():
    for trace in obspy.read(file, format="SEG2"):
        samples = trace.data[{FONTAINES_LEAD_SAMPLES} - 40 :]
        aic_simple(samples[: max(np.abs(samples).argmax(), 10)])[2:-2].argmin()
"""


def aic_picks(records: list[fsip.Record], last_ms: float) -> np.ndarray:
    """ObsPy's AIC on each trace, from 10 ms before the shot to its peak before `last_ms`."""
    from obspy.signal.trigger import aic_simple

    times = []
    for record in records:
        searched = (record.time_ms >= -10) & (record.time_ms <= last_ms)
        for trace in record.traces[:, searched].astype(float):
            onset = 2 + aic_simple(trace[: max(np.abs(trace).argmax(), 10)])[2:-2].argmin()
            times.append(record.time_ms[searched][onset])
    return np.array(times)


def peoples_picks(path: Path, records: list[fsip.Record]) -> np.ndarray:
    rows = csv.DictReader(path.read_text().splitlines())
    times = {(row["file"], int(row["channel"])): float(row["time_ms"]) for row in rows}
    return np.array([times.get((record.file, channel), np.nan) for record in records for channel in record.channel])


def pickings(records: list[fsip.Record], true_ms: np.ndarray) -> dict[str, np.ndarray]:
    """For each picker, a row of times and a row of whether each is kept.

    ObsPy alone is told roughly where the first breaks end, as its user would set a window by eye.
    """
    found = {}
    for name, guided in (("fsip", True), ("fsip, first pass", False)):
        survey = fsip.autopick(records, guided=guided)
        found[name] = np.array([survey.time_ms, survey.layer != 0])
    times = aic_picks(records, 1.5 * np.nanmax(true_ms))
    return found | {"ObsPy AIC": np.array([times, np.ones_like(times)])}


def scores(picking: np.ndarray, true_ms: np.ndarray) -> tuple[float, float, float, float]:
    time, kept = picking[:, np.isfinite(true_ms)]
    miss = np.nan_to_num(np.abs(time - true_ms[np.isfinite(true_ms)]), nan=np.inf)
    return np.median(miss), np.mean(miss <= 2), kept.mean(), np.mean(miss[kept > 0] > 5)


def show(rows: list[list[object]]) -> None:
    print(tabulate(rows, HEADINGS, floatfmt=["", "", "", "", ".2f", ".0%", ".0%", ".1%"]))


def beside_people() -> bool:
    """Every folder with NAME.picks.csv beside it."""
    rows, ratios = [], []
    for table in sorted(RECORDS.glob("*.picks.csv")):
        name = table.name.removesuffix(".picks.csv")
        geometry = RECORDS / f"{name}.geometry.csv"
        records = fsip.read_records(RECORDS / name, geometry=geometry if geometry.exists() else None)
        people = peoples_picks(table, records)
        found = pickings(records, people)
        for again in sorted(RECORDS.glob(f"{name}.*-picks.csv")):
            times = peoples_picks(again, records)
            found[f"person, {again.suffixes[0][1:]}"] = np.array([times, np.isfinite(times)])
        label = [name, "yes" if name in TUNED_ON else "no", int(np.isfinite(people).sum())]
        rows += [[*label, picker, *scores(picking, people)] for picker, picking in found.items()]
        ratios.append(scores(found["fsip"], people)[1] / scores(found["ObsPy AIC"], people)[1])
    show(rows)
    return report("share within 2 ms of the person, ours / ObsPy's, on the worst line", min(ratios), at_least=1)


def on_synthetic_lines() -> bool:
    lines = [random_line(seed) for seed in BLIND_SEEDS]
    true_ms = np.concatenate([time for _, times in lines for time in times])
    each = [pickings(records, np.array(times)) for records, times in lines]
    found = {picker: scores(np.hstack([line[picker] for line in each]), true_ms) for picker in each[0]}
    show([[f"{len(lines)} synthetic", "no", len(true_ms), picker, *score] for picker, score in found.items()])
    return report("synthetic lines, share of kept picks that miss by over 5 ms", found["fsip"][3], at_most=0.03)


def beside_obspy() -> bool:
    line = RECORDS / "fontaines"
    ours = python("-m", "fsip", "autopick", line, "--geometry", RECORDS / "fontaines.geometry.csv")
    costs = first, guided, theirs = process_costs([[*ours, "--first-pass"], ours, python("-c", OBSPY, line)])
    for name, cost in zip(("fsip autopick --first-pass", "fsip autopick", "ObsPy"), costs, strict=True):
        print(f"      {name}: {cost.seconds:.2f} s, {cost.mebibytes:.0f} MiB")
    held = [
        report("fontaines, ObsPy's time / our first pass", theirs.seconds / first.seconds, at_least=3),
        report("fontaines, ObsPy's time / our default", theirs.seconds / guided.seconds, at_least=1),
    ]
    return all(held)


def ten_times_the_records() -> bool:
    """Copies of fontaines, end to end."""
    with tempfile.TemporaryDirectory() as scratch:
        one, ten = process_costs([_copies(Path(scratch), count) for count in (1, 10)], repeats=3)
    extra = 9 * sum(file.stat().st_size for file in (RECORDS / "fontaines").iterdir()) / 2**20
    held = [
        report("ten times the records, time", ten.seconds / one.seconds, at_most=12),
        report("their extra memory / their extra size", (ten.mebibytes - one.mebibytes) / extra, at_most=0.2),
    ]
    return all(held)


def _copies(scratch: Path, count: int) -> list[str]:
    folder, table = scratch / str(count), scratch / f"{count}.csv"
    folder.mkdir()
    rows = list(csv.DictReader((RECORDS / "fontaines.geometry.csv").read_text().splitlines()))
    lines = ["file,channel,shot_x,x"]
    for copy in range(count):
        for file in (RECORDS / "fontaines").iterdir():
            (folder / f"{copy}-{file.name}").symlink_to(file.resolve())
        for row in rows:
            shot_x, x = (float(row[name]) + 62 * copy for name in ("shot_x", "x"))
            lines.append(f"{copy}-{row['file']},{row['channel']},{shot_x:.2f},{x:.2f}")
    table.write_text("\n".join(lines))
    return python("-m", "fsip", "autopick", folder, "--geometry", table)


if __name__ == "__main__":
    warnings.simplefilter("ignore", DeprecationWarning)
    checks = [on_synthetic_lines]
    if (RECORDS / "fontaines").is_dir():
        checks += [beside_people, beside_obspy, ten_times_the_records]
    else:
        print(f"      no records in {RECORDS}; set FSIP_RECORDS to run the rest")
    sys.exit(not all([check() for check in checks]))  # noqa: C419
