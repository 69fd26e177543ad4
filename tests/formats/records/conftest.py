import struct

import numpy as np
import pytest

TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}


def keyword_block(keywords, order):
    texts = [f"{name} {value}\0".encode() for name, value in keywords.items() if value is not None]
    return b"".join(struct.pack(f"{order}H", len(text) + 2) + text for text in texts) + bytes(2)


def seg2_bytes(traces=None, *, order="<", code=4, x=(0, 5, 10, 15), shot=-2, each=(), file=(), stored=None):
    """A SEG-2 file laid out as the standard says. `x` and `shot` are the locations' text."""
    traces = np.arange(8.0 * len(x)).reshape(len(x), 8) if traces is None else traces
    blocks = []
    for trace, location in zip(traces, x, strict=True):
        stated = {"SAMPLE_INTERVAL": 0.00025, "RECEIVER_LOCATION": location, "SOURCE_LOCATION": shot}
        keywords = keyword_block(stated | dict(each), order)
        data = stored or np.asarray(trace, order + TYPES[code]).tobytes()
        fixed = struct.pack(f"{order}HHIIB19x", 0x4422, 32 + len(keywords), len(data), len(trace), code)
        blocks.append(fixed + keywords + data)
    keywords = keyword_block(dict(file), order)
    pointers = 32 + 4 * len(blocks) + len(keywords) + np.cumsum([0, *map(len, blocks[:-1])])
    head = struct.pack(f"{order}4H6B18x", 0x3A55, 1, 4 * len(blocks), len(blocks), 1, 0, 0, 1, 10, 0)
    return head + pointers.astype(f"{order}u4").tobytes() + keywords + b"".join(blocks)


@pytest.fixture
def seg2(tmp_path):
    """seg2("1.dat", x=...) writes a file into the test's folder."""

    def write(name="1.dat", *arguments, **options):
        (tmp_path / name).write_bytes(seg2_bytes(*arguments, **options))
        return tmp_path / name

    return write
