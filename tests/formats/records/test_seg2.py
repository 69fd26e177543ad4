import contextlib
import os
import pickle
import struct
import tracemalloc

import numpy as np
import pytest

import fsip

MUTATIONS = int(os.environ.get("FSIP_MUTATIONS", 400))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [1, 2, 4, 5])
def test_every_plain_sample_format_in_both_byte_orders(seg2, order, code):
    traces = np.array([[1, -2, 300, -32768], [0, 5, -6, 32767]])
    (record,) = fsip.read_records(seg2("a", traces, order=order, code=code, x=(3, 7), each={"DELAY": -0.01}))
    assert record.traces.tolist() == traces.tolist()
    assert (record.interval_ms, record.start_ms, record.shot_x, record.x.tolist()) == (0.25, -10, -2, [3, 7])


@pytest.mark.parametrize("order", "<>")
def test_packed_floats_have_exponents_low_first_and_ones_complement(seg2, order):
    stored = struct.pack(f"{order}5H", 0xF210, 5, 0xFFFE, 0xFFFF, 0x8000)
    (record,) = fsip.read_records(seg2("a", np.zeros((1, 4)), order=order, code=3, x=[0], stored=stored))
    assert record.traces.tolist() == [[5, -1 * 2, 0, -32767 * 2**15]]


def test_a_summits_delay_comes_before_the_shot_and_anothers_after(seg2):
    (summit,) = fsip.read_records(seg2(each={"DELAY": 0.2}, file={"INSTRUMENT": "SUMMIT X One"}))
    (other,) = fsip.read_records(seg2(each={"DELAY": 0.2}))
    assert (summit.start_ms, other.start_ms) == (-200, 200)
    assert "Summit" in summit.notes[0]


def test_units_and_decimal_commas(seg2):
    (record,) = fsip.read_records(seg2(x=("0,5", "2,5"), each={"SAMPLE_INTERVAL": "0,000125"}, file={"UNITS": "FEET"}))
    assert (record.unit, record.interval_ms, record.x.tolist()) == ("ft", 0.125, [0.5, 2.5])


def test_traces_of_another_length_make_a_record_of_their_own(seg2):
    records = fsip.read_records(seg2("a", [np.ones(8), np.ones(4), np.ones(8)], x=(0, 5, 10)))
    assert [(each.channel.tolist(), each.traces.shape) for each in records] == [([1, 3], (2, 8)), ([2], (1, 4))]


def test_a_file_cut_anywhere_is_refused_at_that_byte(seg2):
    path = seg2()
    whole = path.read_bytes()
    for length in range(4, len(whole), 7):
        path.write_bytes(whole[:length])
        with pytest.raises(fsip.InputError, match=f"1.dat: byte {length}: the file ends"):
            fsip.read_records(path)


def test_a_header_that_claims_gigabytes_allocates_nothing(seg2):
    path = seg2()
    data = bytearray(path.read_bytes())
    struct.pack_into("<II", data, data.index(b"\x22\x44") + 4, 2**32 - 1, 2**32 - 1)
    path.write_bytes(data)
    read = fsip.read_records
    tracemalloc.start()
    with pytest.raises(fsip.InputError, match="cut short"):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_pointers_to_one_block_cannot_multiply_it(seg2):
    path = seg2("a", [np.ones(1000), *np.ones((3, 1))])
    data = bytearray(path.read_bytes())
    data[32:48] = data[32:36] * 4
    path.write_bytes(data)
    with pytest.raises(fsip.InputError, match="trace 2 overlapping"):
        fsip.read_records(path)


def test_a_folder_goes_on_past_bad_files_in_natural_order(seg2, tmp_path):
    for name in ("10.dat", "9.dat"):
        seg2(name)
    (tmp_path / "11.dat").write_bytes((tmp_path / "9.dat").read_bytes()[:100])
    (tmp_path / "notes.txt").write_text("windy")
    (tmp_path / ".hidden").write_text("")
    records = fsip.read_records(tmp_path)
    assert [record.file for record in records] == ["9.dat", "10.dat"]
    assert [note[:36] for note in records[0].notes] == [
        "passed over 11.dat: byte 100: the fi",
        "passed over notes.txt: byte 0: found",
    ]


def test_samples_stay_in_the_file_until_asked_for(seg2):
    (record,) = fsip.read_records(path := seg2())
    copy = pickle.loads(pickle.dumps(record))
    path.unlink()
    assert copy.traces[1, 0] == 8
    with pytest.raises(fsip.InputError, match="cannot be read"):
        _ = record.traces


def test_mutated_files_are_picked_or_refused(seg2):
    rng = np.random.default_rng(5)
    traces = rng.normal(0, 300, (4, 40))
    seeds = [seg2("a", traces, order=order, code=code).read_bytes() for order, code in (("<", 4), (">", 1), ("<", 5))]
    path, picked = seg2("a"), 0
    for _ in range(MUTATIONS):
        data = bytearray(seeds[rng.integers(len(seeds))])
        for at in rng.integers(0, rng.choice([200, len(data)]), rng.integers(1, 6)):
            data[at] = rng.choice([0, 255, 127, 3, *b"9e-. ", rng.integers(256)])
        path.write_bytes(data)
        with contextlib.suppress(fsip.InputError):
            picked += len(fsip.summarize_picking(fsip.autopick(fsip.read_records(path))).picks.x) > 0
    assert 0.1 * MUTATIONS < picked < 0.9 * MUTATIONS


def test_no_output_replaces_a_record(seg2, tmp_path, cli):
    record, picks = seg2("2001.dat"), fsip.Survey(0, [5, 10, 15], [10, 20, 25])
    before = record.read_bytes()
    with pytest.raises(fsip.InputError, match="holds shot records"):
        fsip.write(picks, record)
    fsip.write(picks, tmp_path / "picks.csv")
    assert "holds shot records" in cli("picks", tmp_path / "picks.csv", "--out", record).err
    assert record.read_bytes() == before
