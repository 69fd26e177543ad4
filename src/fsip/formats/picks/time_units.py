"""Telling seconds from milliseconds by the velocities that they imply."""

import numpy as np

from fsip.core.arrays import Floats
from fsip.core.errors import InputError
from fsip.formats.picks.options import UnstatedError

MILLISECONDS = {"s": 1000.0, "ms": 1.0, "us": 0.001}
_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds"}
# From loose sand in m/s to hard rock in ft/s. The range is under 1000 to 1, so at most one unit falls in it.
_SLOWEST, _FASTEST = 50.0, 30_000.0
_DECIMALS = 10  # 0.038958 s is to be 38.958 ms, not 38.958000000000006


def to_milliseconds(times: Floats, unit: str) -> Floats:
    return times if unit == "ms" else np.round(times * MILLISECONDS[unit], _DECIMALS)


def choose_time_unit(
    distance: Floats, times: Floats, *, stated: str | None, asked: str | None, usual: str | None, length_unit: str
) -> tuple[str, list[str]]:
    """The unit of `times`, and what must be said of it.

    The file may have `stated` one, the user `asked` for one, and the format may have a `usual` one.
    """
    timed = (times > 1e-12) & (distance > 0)
    ratios = np.sort(distance[timed] / times[timed])
    speeds = {
        unit: float(ratios[len(ratios) // 2]) * 1000 / scale for unit, scale in MILLISECONDS.items() if len(ratios)
    }
    seismic = [unit for unit, speed in speeds.items() if _SLOWEST <= speed <= _FASTEST]
    if stated and asked and stated != asked:
        if asked not in seismic:
            raise InputError(
                f"found times headed as {_NAMES[stated]}, but `time_unit='{asked}'`; expected them to agree"
            )
        return asked, [f"the times are headed as {_NAMES[stated]}, and were taken as {_NAMES[asked]} as asked"]
    likely = next((unit for unit in ("s", "ms") if unit in seismic), None)
    if unit := stated or asked or (usual if likely in (None, usual) else None):
        return unit, []
    if not speeds:
        return "ms", []
    said = {unit: f"{speed:,.{0 if speed >= 100 else 2}f} {length_unit}/s" for unit, speed in speeds.items()}
    if likely is None:
        raise UnstatedError(
            f"found times with no unit, which give a typical velocity of {said['s']} as seconds, {said['ms']} as "
            f"milliseconds and {said['us']} as microseconds; expected `time_unit` to say s, ms or us"
        )
    other = "ms" if likely == "s" else "s"
    return likely, [
        f"times were taken as {_NAMES[likely]}, which gives a typical velocity of {said[likely]}, against "
        f"{said[other]} for {_NAMES[other]}; `time_unit` overrides this"
    ]
