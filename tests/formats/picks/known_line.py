"""A line whose picks come from the two-layer formula, to be written out in many layouts."""

import numpy as np

import fsip

SHOTS = (-2.0, 22.0, 46.0)
STATIONS = tuple(range(0, 48, 4))
INTERCEPT_MS = 2 * 5 * np.sqrt(1 / 0.5**2 - 1 / 2**2)  # 500 over 2,000 m/s, at 5 m


def time_ms(distance):
    return round(min(abs(distance) / 0.5, INTERCEPT_MS + abs(distance) / 2), 2)


def line(shots=SHOTS, stations=STATIONS, **more):
    rows = [(shot, x, time_ms(x - shot)) for shot in shots for x in stations]
    return fsip.Survey(*np.array(rows).T, **more)


def rows(form, shots=SHOTS, stations=STATIONS):
    """A row for each pick. The form may use s, x and t, the numbers i and n from 1, seconds ts, and the offset d."""
    return "".join(
        form.format(s=s, x=x, t=time_ms(x - s), ts=round(time_ms(x - s) / 1000, 5), i=i, n=n, d=abs(x - s)) + "\n"
        for i, s in enumerate(shots, start=1)
        for n, x in enumerate(stations, start=1)
    )


def grid(form, shots=SHOTS, stations=STATIONS):
    """A row for each geophone. The form may use x, its number n, and each shot's t[i], or ts[i] in seconds."""
    times = [[time_ms(x - s) for s in shots] for x in stations]
    return "".join(
        form.format(x=x, n=n, t=t, ts=[round(each / 1000, 5) for each in t]) + "\n"
        for n, (x, t) in enumerate(zip(stations, times, strict=True), start=1)
    )
