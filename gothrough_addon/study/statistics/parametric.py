"""The tests that compare means, and the checks of what they assume."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from .distributions import f_tail, normal_tail, t_tails
from .outcome import Significance, Values, ratio


def _squares(values: Values) -> float:
    """The sum of squares about the mean. Rounding never makes equal values seem to vary."""
    return float(((values - values.mean()) ** 2).sum()) if np.ptp(values) else 0.0


def _variance(values: Values) -> float:
    return ratio(_squares(values), len(values) - 1)


def _mean(values: Values) -> float:
    return float(values.mean() if np.ptp(values) else values[0])


def welch(first: Values, second: Values) -> Significance:
    """Cohen's d is in units of the pooled SD."""
    difference = _mean(first) - _mean(second)
    a, b = (_variance(values) / len(values) for values in (first, second))
    t = ratio(difference, math.sqrt(a + b))
    freedom = ratio((a + b) ** 2, ratio(a * a, len(first) - 1) + ratio(b * b, len(second) - 1))
    pooled = ratio(_squares(first) + _squares(second), len(first) + len(second) - 2)
    d = ratio(difference, math.sqrt(pooled))
    p = t_tails(t, freedom)
    return Significance("welch", "Welch's t-test", "t", t, p, "Cohen's d", d, (freedom,))


def paired_t(first: Values, second: Values) -> Significance:
    """Cohen's d is in units of the conditions' SD, so it compares with that of separate groups."""
    differences, n = first - second, len(first)
    t = ratio(_mean(differences), math.sqrt(_variance(differences) / n))
    d = ratio(_mean(differences), math.sqrt((_variance(first) + _variance(second)) / 2.0))
    p = t_tails(t, n - 1)
    return Significance("paired-t", "paired t-test", "t", t, p, "Cohen's d", d, (n - 1,))


def _between(groups: Sequence[Values]) -> float:
    return _squares(np.repeat([_mean(one) for one in groups], [len(one) for one in groups]))


def anova(*groups: Values) -> Significance:
    between, within = _between(groups), sum(map(_squares, groups))
    freedom = len(groups) - 1, sum(map(len, groups)) - len(groups)
    f = ratio(between / freedom[0], ratio(within, freedom[1]))
    effect = ratio(between, between + within)
    return Significance(
        "anova", "one-way ANOVA", "F", f, f_tail(f, *freedom), "η²", effect, freedom
    )


def repeated_anova(*groups: Values) -> Significance:
    table = np.array(groups)
    k, n = table.shape
    centred = table - table.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    # What is left when every participant differs alike between the conditions is rounding.
    centred[np.abs(centred) <= 1e-13 * np.abs(table).max()] = 0.0
    between, error = _between(groups), float((centred**2).sum())
    freedom = k - 1, (k - 1) * (n - 1)
    f = ratio(between / freedom[0], ratio(error, freedom[1]))
    epsilon = ratio(error**2, (k - 1) * float(((centred @ centred.T) ** 2).sum()))
    return Significance(
        "anova",
        "repeated-measures ANOVA",
        "F",
        f,
        f_tail(f, *freedom),
        "generalised η²",
        ratio(between, between + sum(map(_squares, groups))),
        freedom,
        p_sphericity=f_tail(f, epsilon * freedom[0], epsilon * freedom[1]),
    )


def levene(*groups: Values) -> float:
    """The p-value of equal variances, by Levene's test about the medians."""
    return anova(*(np.abs(values - np.median(values)) for values in groups)).p


def shapiro_wilk(values: Values) -> float:
    """The p-value of normality, by Royston's approximation (1992). NaN with no spread, or n < 3."""
    n, squares = len(values), _squares(values)
    if n < 3 or not squares:
        return math.nan
    w = min(float(_weights(n) @ np.sort(values - values.mean())) ** 2 / squares, 1.0)
    if n == 3:
        return max(6.0 / math.pi * (math.asin(math.sqrt(w)) - math.pi / 3.0), 0.0)
    if w == 1.0:
        return 1.0
    y = math.log(1.0 - w)
    if n <= 11:
        y = -math.log(max(0.459 * n - 2.273 - y, 1e-300))
        mean = np.polyval((-0.0006714, 0.025054, -0.39978, 0.544), n)
        log_sd = np.polyval((-0.0020322, 0.062767, -0.77857, 1.3822), n)
    else:
        mean = np.polyval((0.0038915, -0.083751, -0.31082, -1.5861), math.log(n))
        log_sd = np.polyval((0.0030302, -0.082676, -0.4803), math.log(n))
    return normal_tail(float(y - mean) / math.exp(log_sd))


def _weights(n: int) -> Values:
    quantile = NormalDist().inv_cdf
    expected = np.array([quantile((rank + 0.625) / (n + 0.25)) for rank in range(n)])
    unit = expected / np.linalg.norm(expected)
    corrections = (
        (-2.706056, 4.434685, -2.07119, -0.147981, 0.221157, 0.0),
        (-3.582633, 5.682633, -1.752461, -0.293762, 0.042981, 0.0),
    )[: (n > 3) + (n > 5)]
    ends = np.array([unit[-1 - i] + np.polyval(c, n**-0.5) for i, c in enumerate(corrections)])
    middle = expected[len(ends) : n - len(ends)]
    middle = middle * math.sqrt((1.0 - 2.0 * (ends @ ends)) / (middle @ middle))
    return np.concatenate((-ends, middle, ends[::-1]))
