"""One condition's centre, spread and confidence interval."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from .distributions import t_975


@dataclass(frozen=True)
class Description:
    """With one value, `sd` is None, and so is Student's interval."""

    n: int
    mean: float
    median: float
    sd: float | None
    ci95: tuple[float, float] | None


def describe(values: Sequence[float], yes_or_no: bool = False) -> Description:
    """The interval is Student's t, or for values that are 0 or 1, Wilson's."""
    n, mean = len(values), statistics.fmean(values)
    sd, ci95 = statistics.stdev(values) if n > 1 else None, None
    if yes_or_no:
        added = statistics.NormalDist().inv_cdf(0.975) ** 2
        centre = (n * mean + added / 2.0) / (n + added)
        margin = math.sqrt(added * (n * mean * (1.0 - mean) + added / 4.0)) / (n + added)
        ci95 = max(centre - margin, 0.0), min(centre + margin, 1.0)
    elif sd is not None:
        margin = t_975(n - 1) * sd / math.sqrt(n)
        ci95 = mean - margin, mean + margin
    return Description(n, mean, statistics.median(values), sd, ci95)
