"""FSIP1: delay times, then ray tracing and adjustment (Scott, Tibbetts and Burdick, 1972)."""

from fsip.core.arrays import require_instance, require_positive, require_whole
from fsip.core.result import Result
from fsip.core.survey import MOST_LAYERS, UNASSIGNED, Survey
from fsip.methods.fsip1.automatic_layers import with_automatic_layers
from fsip.methods.fsip1.layout import SitesAndNodes
from fsip.methods.fsip1.modes import Fsip1Mode
from fsip.methods.fsip1.one_run import LAST_EXIT, run, set_aside
from fsip.methods.picks.assignment import assign_layers
from fsip.methods.picks.sense import sense_checked

__all__ = ["LAST_EXIT", "Fsip1Mode", "interpret", "interpret_in_mode"]


@sense_checked()
def interpret(
    survey: Survey,
    *,
    exit: int | None = None,
    layers: int | None = None,
    v1: float | None = None,
    legacy: bool = False,
) -> Result:
    """Find the layers under a refraction line by FSIP1: the refined program, or the one that the thesis describes.

    A head wave from layer n takes t = X / V_n + delay(shot) + delay(geophone), and a layer of thickness h
    adds h sqrt(1 / V**2 - 1 / V_n**2) to a delay. The delays give a first section, which is adjusted until
    rays traced through it by Snell's law match the picks.

    Velocities must increase downward, and each layer has one for the whole line unless a deck's velocity
    cards give it by spread. Interfaces are straight between geophones. Lengths are in the survey's unit,
    velocities in that unit per second, and times in milliseconds.

    Parameters
    ----------
    survey : Survey
        The picks. Those with no layer get one automatically.
    exit : int, optional
        Where to stop; by default the deck's EXIT, or else 6. 0: the picks as read. 1: V1 and the datum.
        2: the base of layer 1, and all the velocities. 3: the delay-time section. 4, 5: one and two passes
        of ray tracing. 6: layer 1 corrected, and a last pass.
    layers : int, optional
        The number of layers, the top one included; by default the deck's, or as many as the picks show.
        Picks numbered deeper are set aside.
    v1 : float, optional
        The velocity of layer 1, in place of the mean of the direct arrivals and of any card.
    legacy : bool, default False
        Run FSIP1 as Thienprasert's thesis tells it, weaknesses included: plain means, each delay halved between
        shot and geophone, and no smoothing. By default the same steps use least squares and smoothing.

    Returns
    -------
    Result
        With `stations` from EXIT 2, and `model` and computed times from EXIT 3. `stages` holds every
        intermediate step. Its `method` is "fsip1", or "fsip1-legacy".

    Examples
    --------
    15 m of 3,000 m/s over 5,000 m/s, shot from both ends. Over level layers the two modes agree.

    >>> shot_x, x = np.repeat([0, 200], 9), np.tile(np.arange(20, 181, 20), 2)
    >>> offset = np.abs(x - shot_x)
    >>> survey = fsip.Survey(shot_x, x, time_ms=np.minimum(offset / 3, offset / 5 + 8))
    >>> fsip.interpret(survey).stations.velocity[0].round()
    array([3000., 5000.])
    >>> fsip.interpret(survey, legacy=True).stations.depth[:3, 0].round(2)
    array([15., 15., 15.])
    """
    return interpret_in_mode(survey, Fsip1Mode.LEGACY if legacy else Fsip1Mode.REFINED, exit=exit, layers=layers, v1=v1)


def interpret_in_mode(
    survey: Survey, mode: Fsip1Mode, *, exit: int | None = None, layers: int | None = None, v1: float | None = None
) -> Result:
    require_instance(survey, Survey, "survey")
    cards = survey.cards
    exit = require_whole((cards.exit if cards else LAST_EXIT) if exit is None else exit, "exit", 0, LAST_EXIT)
    v1 = None if v1 is None else require_positive(v1, "v1")
    if layers is not None:
        layers = require_whole(layers, "layers", 2, MOST_LAYERS)
        survey = set_aside(survey, survey.layer > layers, f"they are numbered deeper than layer {layers}")
    elif cards:
        layers = max(cards.layers, int(survey.layer.max()))
    layout = SitesAndNodes.of(survey, nodes_under_shots=not mode.is_legacy)
    if (survey.usable & (survey.layer == UNASSIGNED)).any():
        return with_automatic_layers(survey, layout, exit, layers, v1, mode)
    return run(assign_layers(survey), layout, exit, layers, v1, mode)
