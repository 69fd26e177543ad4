import contextlib
import os
import struct
import sys

import numpy as np
import pytest

import fsip

pytest.importorskip("segyio")
TRACES = np.sin(np.arange(6 * 20).reshape(6, 20)).astype(np.float32)


def trace_blocks(order, traces=TRACES, scalar=-10, units=1, interval=250):
    """Two shots of three traces."""
    blocks = b""
    for index, trace in enumerate(traces):
        header = bytearray(240)
        struct.pack_into(f"{order}i", header, 8, 1 + index // 3)
        struct.pack_into(f"{order}h4ih", header, 70, scalar, -20 + 140 * (index // 3), 0, 50 * (index % 3), 0, units)
        struct.pack_into(f"{order}h4xHH", header, 108, -5, len(trace), interval)
        blocks += header + trace.astype(f"{order}f4").tobytes()
    return blocks


def segy_bytes(order, **options):
    binary = bytearray(400)
    struct.pack_into(f"{order}5H", binary, 16, 250, 0, TRACES.shape[1], 0, 5)
    return b"\x40" * 3200 + binary + trace_blocks(order, **options)


def read(tmp_path, data):
    (tmp_path / "line").write_bytes(data)
    return fsip.read_records(tmp_path / "line")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("make", [segy_bytes, trace_blocks], ids=["segy", "su"])
def test_shots_are_told_apart_in_either_byte_order(tmp_path, make, order):
    first, second = read(tmp_path, make(order))
    assert np.array_equal(np.vstack([first.traces, second.traces]), TRACES)
    assert (first.shot_x, second.shot_x, second.x.tolist(), second.channel.tolist()) == (-2, 12, [0, 5, 10], [4, 5, 6])
    assert (first.interval_ms, first.start_ms) == (0.25, -5)


@pytest.mark.parametrize("order", "<>")
def test_an_su_file_whose_sizes_fit_both_orders_is_judged_by_its_samples(tmp_path, order):
    traces = np.sin(np.arange(3 * 257).reshape(3, 257)).astype(np.float32)
    assert np.array_equal(read(tmp_path, trace_blocks(order, traces))[0].traces, traces)


@pytest.mark.parametrize("make", [segy_bytes, trace_blocks], ids=["segy", "su"])
def test_a_short_file_is_refused_at_its_end(tmp_path, make):
    data = make(">")[:-9]
    with pytest.raises(fsip.InputError, match=f"byte {len(data):,}: the file ends here, cut short; expected trace 6"):
        read(tmp_path, data)


def test_angles_are_no_distances(tmp_path):
    assert "GPS" in read(tmp_path, segy_bytes(">", units=2))[0].notes[0]


def test_a_junk_scalar_counts_as_one(tmp_path):
    assert read(tmp_path, segy_bytes(">", scalar=82))[0].x.tolist() == [0, 50, 100]


def test_mutated_files_are_read_or_refused(tmp_path):
    rng, count, opened = np.random.default_rng(2), int(os.environ.get("FSIP_MUTATIONS", 200)), 0
    for _ in range(count):
        data = bytearray(rng.choice([segy_bytes, trace_blocks])(rng.choice(["<", ">"])))
        for at in rng.choice([*range(3216, 3226), *range(3500, 3506), *range(3660, 3720), *range(60, 120)], 3):
            data[at % len(data)] = rng.choice([0, 1, 2, 255, rng.integers(256)])
        with contextlib.suppress(fsip.InputError):
            opened += all(record.traces.size for record in read(tmp_path, data))
    assert 0.1 * count < opened < count


def test_without_segyio_the_command_says_how_to_get_it(tmp_path, monkeypatch, cli):
    (tmp_path / "line.sgy").write_bytes(segy_bytes(">"))
    monkeypatch.setitem(sys.modules, "segyio", None)
    monkeypatch.delitem(sys.modules, "fsip.formats.records.segy", raising=False)
    monkeypatch.delattr("fsip.formats.records.segy", raising=False)
    for path in (tmp_path / "line.sgy", tmp_path):
        run = cli("autopick", path)
        assert run.status == 2
        assert "needs segyio: pip install segyio" in run.err
