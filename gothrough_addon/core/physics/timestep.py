"""The fixed time step of the physics, and how a fast body splits it into sub-steps."""

import math

#: Seconds.
TICK = 1.0 / 60.0
#: A body that would need more sub-steps than this in one tick is slowed to fit.
MOST_SUBSTEPS = 512


def substep(left: float, rate: float) -> float:
    """Split the time left into equal parts, at least `rate` of them a second."""
    return left / min(max(math.ceil(rate * left - 1e-9), 1), MOST_SUBSTEPS)
