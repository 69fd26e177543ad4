"""The two programs that go by the name of FSIP1, and the sizes that the original could take."""

from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from fsip.methods.fsip1.layout import SitesAndNodes

_LIMITS_OF_1972 = {"spreads": 5, "shots in a spread": 7, "geophones in a spread": 12, "layers": 5}


class Fsip1Mode(IntEnum):
    """Numbered as fortran/bridge/fsip1_bridge.f90 takes them."""

    REFINED = 0
    LEGACY = 1
    LEGACY_BY_INTERCEPTS = 2  # delays split by the thesis's eq. 17, so that `reproduce` can measure that reading

    @property
    def is_legacy(self) -> bool:
        return self is not Fsip1Mode.REFINED


def beyond_the_original(layout: SitesAndNodes, layers: int) -> Iterator[str]:
    """A note, if the problem would not have fitted the arrays of 1972."""
    shots, geophones = (int(np.bincount(sites.spread).max()) for sites in (layout.shots, layout.geophones))
    sizes = zip((layout.spread_count, shots, geophones, layers), _LIMITS_OF_1972.items(), strict=True)
    if excess := [f"{size:,} {what} (its limit was {most})" for size, (what, most) in sizes if size > most]:
        yield f"the original program could not have taken this survey: {', '.join(excess)}"
