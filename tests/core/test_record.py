from types import SimpleNamespace

import numpy as np
import pytest

import fsip


def trace(data, delta=0.00025, starttime=0.0):
    return SimpleNamespace(data=np.array(data), stats=SimpleNamespace(delta=delta, starttime=starttime))


def test_a_stream_becomes_a_record():
    record = fsip.Record.from_obspy([trace([1, 2, 3]), trace([4, 5])], shot_x=0, x=[2, 4], start_ms=-1)
    assert (record.traces.tolist(), record.time_ms.tolist()) == ([[1, 2], [4, 5]], [-1, -0.75])


@pytest.mark.parametrize(("other", "said"), [({"delta": 0.001}, "resample"), ({"starttime": 0.1}, "trim")])
def test_a_ragged_stream_is_refused(other, said):
    with pytest.raises(fsip.InputError, match=said):
        fsip.Record.from_obspy([trace([1, 2]), trace([1, 2], **other)])


@pytest.mark.parametrize(
    "wrong",
    [{"traces": [1, 2]}, {"traces": "a"}, {"interval_ms": 0}, {"x": [1, 2, 3]}, {"channel": [1, 1]}, {"z": np.nan}],
    ids=str,
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(fsip.InputError, match=f"^{next(iter(wrong))}: "):
        fsip.Record(**{"traces": np.zeros((2, 5)), "interval_ms": 1} | wrong)


def test_select_keeps_the_channels_numbers():
    chosen = fsip.Record(np.arange(6).reshape(3, 2), 1, x=[5, 10, 15]).select(np.array([False, True, True]))
    assert (chosen.channel.tolist(), chosen.x.tolist(), chosen.traces[0].tolist()) == ([2, 3], [10, 15], [2, 3])
