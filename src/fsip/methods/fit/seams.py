"""Taking out the jumps in velocity that the picks do not support.

Where the velocity rises smoothly, as in weathered rock, the layers only stand for a curve. First arrivals can hardly
tell a small jump from a bend in that curve, and a jump left in puts a contour too deep or too shallow.
"""

from dataclasses import replace

import numpy as np

from fsip.methods.fit.inversion import Inversion
from fsip.methods.fit.layer_count import MOST_STEPS, Gain

_SMALL_JUMP = 0.35  # of log velocity, on average along the line
_WHITE = 0.15  # the residuals' correlation. Above it the layers miss something, and so cannot settle so fine a point
_SPARED = 0.035  # the share by which the prediction error may rise


def without_unsupported_jumps(fit: Inversion) -> Inversion:
    section, data = fit.section, fit.data
    jump = np.log(section.top_velocity(data)[1:] / section.base_velocity(data)).mean(axis=1)
    small = np.flatnonzero((jump < _SMALL_JUMP) & (section.gradient[:-1] > 0)) + 1
    if not small.size or fit.correlation > _WHITE:
        return fit
    smooth = Inversion(data, replace(section, seamless=tuple(small.tolist()))).run(MOST_STEPS)
    return smooth if Gain.of(fit, smooth).prediction < _SPARED else fit
