"""Make the tutorial's synthetic shot records, as SEG-2 files, over the buried channel of make_line.py.

Channel 12 is wired backwards and channel 31 is dead, as on many a real cable.
"""

import struct
import sys
from pathlib import Path

import numpy as np

import fsip
from fsip.methods.picking.synthetic import Conditions, synthetic_record

HERE = Path(__file__).parent
SHOT_X = (-10.5, 16.5, 43.5, 70.5, 97.5, 124.5, 151.5)
X = np.arange(0.0, 142, 3)
CONDITIONS = Conditions(period_ms=12, interval_ms=0.5, length_ms=180, top_velocity=450, far_noise=0.22, reach=140)
REVERSED, DEAD = 12, 31
FULL_SCALE = 32_000


def records(model: fsip.Model) -> list[fsip.Record]:
    elevation, rng = model.layers[0].elevation_at, np.random.default_rng(3)
    made = []
    for number, shot_x in enumerate(SHOT_X, 1):
        geometry = fsip.Survey(shot_x, X, shot_z=elevation([shot_x])[0].round(2), z=elevation(X).round(2))
        first_ms = fsip.first_arrivals(model, geometry).picks.computed_ms.round(3)
        record = synthetic_record(shot_x, X, first_ms, CONDITIONS, rng, f"shot{number}.sg2")
        traces = record.traces.copy()
        traces[REVERSED - 1] *= -1
        traces[DEAD - 1] = 0
        made.append(record.replace(traces=traces, shot_z=geometry.shot_z[0], z=geometry.z))
    return made


def strings(**keywords: object) -> bytes:
    texts = [f"{name} {value}\0".encode() for name, value in keywords.items()]
    block = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts) + bytes(2)
    return block + bytes(-len(block) % 4)


def seg2(record: fsip.Record) -> bytes:
    """In 16-bit samples, with a gain for each trace."""
    blocks = []
    for trace, x, z in zip(record.traces, record.x, record.z, strict=True):
        step = np.abs(trace).max() / FULL_SCALE or 1.0
        keywords = strings(
            DESCALING_FACTOR=f"{step:.3g}",
            RECEIVER_LOCATION=f"{x:g} 0 {z:g}",
            SAMPLE_INTERVAL=f"{record.interval_ms / 1000:g}",
            SOURCE_LOCATION=f"{record.shot_x:g} 0 {record.shot_z:g}",
        )
        samples = np.round(trace / step).astype("<i2").tobytes()
        blocks.append(
            struct.pack("<HHIIB19x", 0x4422, 32 + len(keywords), len(samples), len(trace), 1) + keywords + samples
        )
    keywords = strings(INSTRUMENT="fsip synthetic", UNITS="METERS")
    pointers = 32 + 4 * len(blocks) + len(keywords) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack("<4H6B18x", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0)
    return head + pointers.astype("<u4").tobytes() + keywords + b"".join(blocks)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else HERE / "records"
    folder.mkdir(exist_ok=True)
    for each in records(fsip.read_model(HERE / "line.model.json")):
        (folder / each.file).write_bytes(seg2(each))
