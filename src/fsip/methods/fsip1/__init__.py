"""FSIP1: delay times, then ray tracing and adjustment (Scott, Tibbetts and Burdick, 1972)."""

from fsip.core.arrays import require_instance, require_positive, require_whole
from fsip.core.result import Result
from fsip.core.survey import MOST_LAYERS, UNASSIGNED, Survey
from fsip.methods.fsip1.automatic_layers import with_automatic_layers
from fsip.methods.fsip1.layout import Layout
from fsip.methods.fsip1.one_run import LAST_EXIT, run, set_aside
from fsip.methods.picks.assignment import assign_layers

__all__ = ["LAST_EXIT", "interpret"]


def interpret(survey: Survey, *, exit: int | None = None, layers: int | None = None, v1: float | None = None) -> Result:
    """Find the layers under a refraction line by FSIP1, as Thienprasert's thesis describes it.

    A head wave from layer n takes t = X / V_n + delay(shot) + delay(geophone), and a layer of thickness h
    adds h sqrt(1 / V**2 - 1 / V_n**2) to a delay. The delays give a first section, which is adjusted until
    rays traced through it by Snell's law match the picks.

    Velocities must increase downward, and each layer has one for the whole line unless a deck's velocity
    cards give it by spread. Interfaces are straight between geophones. Lengths are in the survey's unit,
    velocities in that unit per second, and times in milliseconds.

    Parameters
    ----------
    survey : the picks. Those with no layer get one automatically.
    exit : where to stop; by default the deck's EXIT, or else 6. 0: the picks as read. 1: V1 and the datum.
        2: the base of layer 1, and all the velocities. 3: the delay-time section. 4, 5: one and two passes
        of ray tracing. 6: layer 1 corrected, and a last pass.
    layers : the number of layers, the top one included; by default the deck's, or as many as the picks show.
        Picks numbered deeper are set aside.
    v1 : the velocity of layer 1, in place of the mean of the direct arrivals and of any card.

    Returns
    -------
    A Result with `stations` from EXIT 2, and `model` and computed times from EXIT 3. `stages` holds every
    intermediate step.
    """
    require_instance(survey, Survey, "survey")
    cards = survey.cards
    exit = require_whole((cards.exit if cards else LAST_EXIT) if exit is None else exit, "exit", 0, LAST_EXIT)
    v1 = None if v1 is None else require_positive(v1, "v1")
    if layers is not None:
        layers = require_whole(layers, "layers", 2, MOST_LAYERS)
        survey = set_aside(survey, survey.layer > layers, f"they are numbered deeper than layer {layers}")
    elif cards:
        layers = max(cards.layers, int(survey.layer.max()))
    layout = Layout.of(survey)
    if (survey.usable & (survey.layer == UNASSIGNED)).any():
        return with_automatic_layers(survey, layout, exit, layers, v1)
    return run(assign_layers(survey), layout, exit, layers, v1)
