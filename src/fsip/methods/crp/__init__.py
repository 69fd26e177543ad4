"""Continuous Refraction Profiling (Bower 1989): depths and velocities at every station of a roll-along line."""

from collections.abc import Iterable
from dataclasses import replace

from numpy.typing import ArrayLike

from fsip.core.arrays import require_instance, require_positive, require_whole
from fsip.core.errors import InputError
from fsip.core.result import Result
from fsip.core.survey import MOST_LAYERS, Survey
from fsip.methods.crp.branches import find_branches
from fsip.methods.crp.choice import has_split_refractor
from fsip.methods.crp.conventional import with_conventional
from fsip.methods.crp.corrected import corrected_crp
from fsip.methods.crp.legacy import BOWERS_V1, legacy_crp
from fsip.methods.crp.line import lay_out
from fsip.methods.crp.pair import shot_pair
from fsip.methods.crp.profile import Worksheet
from fsip.methods.crp.window import BOWERS_WINDOWS, WindowLike, as_windows
from fsip.methods.picks.sense import sense_checked


@sense_checked()
def crp(
    survey: Survey,
    *,
    windows: Iterable[WindowLike] | None = None,
    v1: float | None = None,
    layers: int | None = None,
    legacy: bool = False,
    conventional: bool = False,
    pair: ArrayLike | None = None,
) -> Result:
    """Continuous Refraction Profiling (Bower 1989): the method of differences, rolled along the line.

    For shots A and B and a station between them, the slope of Ta - Tb is 2 / V of the refractor, and

        h[n] = V[n] / (2 cos a[n]) * (Ta + Tb - Tab - sum(2 h[m] cos a[m] / V[m] for m < n))

    with sin a[m] = V[m] / V. Each station takes the mean over the pairs that cover it. The method assumes
    evenly spaced stations with the shots on them, reciprocity, gentle dips, and velocities that increase
    downward. Lengths are in the survey's unit, velocities in that unit per second.

    Parameters
    ----------
    survey : Survey
        The picks of a roll-along line.
    windows : list of tuple, optional
        (DELSP, FOLAP, NOLAP) for each refractor from the top. Counting the forward shot as station 1, they are
        the reverse shot's station, the first station of overlap, and the number that overlap. A fourth item,
        "phantom", builds Tab from the window's own offsets. By default they are found from the picks.
    v1 : float, optional
        The top layer's velocity. By default it comes from the direct arrivals.
    layers : int, optional
        How many layers to find windows for, the top one included. By default, as many as the picks show.
    legacy : bool
        Give what the 1989 program gives, defects included, with its tables in `tables`. `v1` then defaults
        to 700 and `windows` to Bower's own.
    conventional : bool
        Also interpret five-shot spreads drawn out of the same picks.
    pair : (float, float), optional
        The x of two stations. Their times and difference times go into `details["pair"]`.

    Returns
    -------
    Result
        `stations` has the depths and velocities, and its `extras` hold `thickness` and, unless `legacy`,
        `pairs`, `depth_spread` and `velocity_spread`. NaN marks a station that no pair covers.

    Examples
    --------
    Thirty shots rolled along 5 m apart, each into twelve geophones, over 4 m of soil on rock:

    >>> ground = fsip.Model.level([4], [500, 2000])
    >>> shot_x = np.repeat(np.arange(0, 150, 5), 12)
    >>> layout = fsip.Survey(shot_x, shot_x + np.tile(np.arange(5, 65, 5), 30))
    >>> survey = layout.replace(time_ms=fsip.first_arrivals(ground, layout).picks.computed_ms)
    >>> stations = fsip.crp(survey).stations
    >>> stations.depth[15].round(2).tolist(), stations.velocity[15].round().tolist()
    ([4.0], [500.0, 2000.0])
    """
    require_instance(survey, Survey, "survey")
    given = None if windows is None else as_windows(windows, legacy)
    v1 = None if v1 is None else require_positive(v1, "v1")
    if layers is not None:
        layers = require_whole(layers, "layers", 2, len(BOWERS_WINDOWS) + 1 if legacy else MOST_LAYERS)
        if given and layers != len(given) + 1:
            raise InputError(f"layers: found {layers}, expected {len(given) + 1}, one more than the windows")
    line = lay_out(survey)
    if legacy:
        result = legacy_crp(line, given or list(BOWERS_WINDOWS[: layers and layers - 1]), v1 or BOWERS_V1)
        if not conventional and pair is None:
            return result
    if not line.usable.any():
        raise InputError("found picks only at their own shots' stations, expected some beyond", survey.source)

    sheet = Worksheet.of(line)
    branches = find_branches(line, None if given else layers, len(given or ()) + 1)
    if not legacy:
        result = corrected_crp(line, sheet, branches, given, v1)
        while not (given or layers or (survey.layer > 1).any()) and has_split_refractor(result):
            branches = find_branches(line, len(result.details["windows"]), 2)
            result = corrected_crp(line, sheet, branches, given, v1)
        if not given and layers and len(branches.velocity) != layers:
            said = f"asked for {layers} layers, but the picks support {len(branches.velocity)}"
            result = replace(result, warnings=(*result.warnings, said))
    if conventional:
        result = with_conventional(result, line, sheet, branches)
    if pair is not None:
        result = replace(result, details={**result.details, "pair": shot_pair(line, sheet, branches, pair)})
    return result
