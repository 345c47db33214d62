"""Notices that a step has leapt over a narrow feature of the field, which none of its stages touched.

Where a landmark (see `discontinuities.landmarks`) changes sign, the field is compared with the slope of the
step's polynomial. A feature may have any width, and be zero at its very centre, so that is done at ever
smaller distances.
"""

from explorer.engine.compiler.kernel import call, subroutine
from explorer.engine.flows.dense_output import LENGTH, START, interpolate, slope_at
from explorer.engine.flows.sign_changes import Step
from explorer.models.numbers import Array

# Each distance is the last divided by this ratio, down to about 1e-12 of the step.
_RATIO, _DISTANCES = 8.0, 13
# A step is cut to this share of the way to a feature, unless the feature is in this first share of it.
_APPROACH, _AT_HAND = 0.9, 1e-3


@subroutine
def safe_share(step: Step, field: int, theta: float, decay: Array, rates: Array) -> float:
    """Return 1 if the step follows the field beyond a landmark at θ, and otherwise the share to try instead.

    `decay` (n,) holds the rates at which the variables forget a disturbance. `rates` (n,) is scratch.
    """
    h, width = step.row[LENGTH], 1.0
    for _ in range(_DISTANCES):
        there = theta + width / _RATIO
        if there < 1:
            interpolate(step.row, there, step.u)
            step.t[0] = step.row[START] + there * h
            call(field, 1, 1, step.t, step.u, step.p, rates)
            for i in range(len(step.u)):
                missed = width * abs(h * rates[i] - slope_at(step.row, there, i, len(step.u)))
                if missed > step.errors[0, i] * (1 + width * abs(h) * decay[i]):
                    return _APPROACH * theta if theta > _AT_HAND else there
        width /= _RATIO
    return 1.0
