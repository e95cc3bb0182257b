"""What a significance test gives."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

#: One condition's values. In paired tests, the same index is the same participant.
Values = NDArray[np.float64]


@dataclass(frozen=True)
class Significance:
    """A two-sided test's result. What the data leave undefined is NaN.

    A signed statistic or effect is positive when the first condition has the higher values.
    """

    #: Such as "welch", for scripts; and "Welch's t-test", for people.
    name: str
    title: str
    symbol: str
    statistic: float
    p: float
    effect_name: str
    effect: float
    freedom: tuple[float, ...] = ()
    #: How p was found, where there is more than one way.
    method: str = ""
    #: Greenhouse and Geisser's p, which does not assume sphericity.
    p_sphericity: float | None = None


def ratio(above: float, below: float) -> float:
    """Division that gives infinity or NaN instead of an error."""
    if below != 0.0:
        return float(above) / float(below)
    return math.copysign(math.inf, above) if abs(above) > 0.0 else math.nan
