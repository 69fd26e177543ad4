"""Reading takes time and memory in proportion to the picks: 100,000 against 1,000,000, in each format."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from measure import Cost, process_costs, python, report

CHANNELS = 100
SMALL, LARGE = 100_000, 1_000_000
REPEATS = 5
# Ten times the picks, with room for sorting and for a noisy machine.
MOST_GROWTH = 13


def rolling_line(picks: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Station numbers of the shot and the geophone, 2 m apart, and the time in milliseconds."""
    shot, channel = np.divmod(np.arange(picks), CHANNELS)
    offset = 2.0 * (channel + 1)
    return shot + 1, shot + channel + 2, np.minimum(offset / 0.5, 20 + offset / 2.3)


def rows(form: str, *columns: np.ndarray) -> str:
    return "".join(form % row + "\n" for row in zip(*(column.tolist() for column in columns), strict=True))


def table(picks: int) -> str:
    shot, geophone, time = rolling_line(picks)
    return "shot_x,x,z,time_ms\n" + rows("%.1f,%.1f,%.2f,%.3f", 2 * shot, 2 * geophone, np.sin(geophone / 50), time)


def semicolons(picks: int) -> str:
    return table(picks).replace(",", ";").replace(".", ",")


def three_columns(picks: int) -> str:
    shot, geophone, time = rolling_line(picks)
    return rows("%.1f %.1f %.5f", 2 * shot, 2 * geophone, time / 1000)


def sgt(picks: int) -> str:
    shot, geophone, time = rolling_line(picks)
    positions = rows("%.1f 0", 2 * np.arange(1, geophone.max() + 1))
    return f"{geophone.max()}\n#x y\n{positions}{picks}\n#s g t\n" + rows("%d %d %.5f", shot, geophone, time / 1000)


def vs(picks: int) -> str:
    gathers = zip(*(column.reshape(-1, CHANNELS) for column in rolling_line(picks)), strict=True)
    blocks = (f"{2 * shot[0]} {CHANNELS} 0.0\n" + rows("%.1f %.3f 1", 2 * at, time) for shot, at, time in gathers)
    return f"1996 0 3.0\n0 {picks // CHANNELS} 2.0\n" + "".join(blocks)


def deck(picks: int) -> str:
    shots = "".join(f"{name},0,{-2 * at}\n" for at, name in enumerate("ABCDE", start=1))
    geophones = "".join(f"{at},0,{2 * at},0" + f",{20 + at}.5,2" * 5 + "\n" for at in range(1, CHANNELS + 1))
    count = picks // (5 * CHANNELS)
    return f"LONG\n{count},6,2,0\n" + "".join(f"1,5,{CHANNELS},{200 * at}\n{shots}{geophones}" for at in range(count))


def wide(picks: int) -> str:
    """Every shot at every geophone, so that no cell is empty."""
    times = "".join(f",{20 + at / 4}" for at in range(CHANNELS))
    header = "x" + "".join(f",shot at {-2 * at}" for at in range(1, CHANNELS + 1))
    return f"{header} (ms)\n" + "".join(f"{at / 100}{times}\n" for at in range(picks // CHANNELS))


def refrapy(picks: int) -> str:
    gathers = zip(*(column.reshape(-1, CHANNELS) for column in rolling_line(picks)), strict=True)
    blocks = (rows("%.1f %.3f 1", 2 * at, time) + f"/ {2 * shot[0]}\n" for shot, at, time in gathers)
    return f"{picks // CHANNELS} {CHANNELS}\n0.0 2.0\n" + "".join(blocks)


def grows_linearly(write: Callable[[int], str], folder: Path) -> list[bool]:
    """Each read has a process of its own, since a second would find its memory mapped already. The short processes
    run several times on either side of the long one, so as to meet the same noise.
    """
    commands = []
    for size in (5 * CHANNELS, SMALL, LARGE):
        path = folder / str(size)
        path.write_text(write(size))
        commands.append(python("-c", f"import fsip; assert len(fsip.read({str(path)!r})) == {size}"))
    short = commands[:2] * 2
    costs = process_costs([*short, commands[2], *short], repeats=REPEATS)
    large = costs.pop(len(short))
    start, small = (Cost(*np.mean(costs[first::2], axis=0)) for first in (0, 1))
    print(f"{write.__name__}: a million picks in {large.processor_seconds:.1f} s and {large.mebibytes:.0f} MiB")
    seconds = (large.processor_seconds - start.processor_seconds) / (small.processor_seconds - start.processor_seconds)
    memory = (large.mebibytes - start.mebibytes) / (small.mebibytes - start.mebibytes)
    return [
        report(f"{what} for ten times the picks, less start-up", ratio, at_most=MOST_GROWTH)
        for what, ratio in (("processor time", seconds), ("memory", memory))
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        writers = (table, semicolons, wide, three_columns, sgt, vs, refrapy, deck)
        held = [grows_linearly(write, Path(scratch)) for write in writers]
    sys.exit(not np.all(held))
