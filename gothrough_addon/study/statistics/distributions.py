"""The tails of the distributions that give p-values. Blender ships no SciPy."""

import itertools
import math
import statistics
from collections.abc import Iterable

_TINY, _PRECISION = 1e-300, 1e-15


def normal_tail(z: float) -> float:
    """The chance of a standard normal value above `z`."""
    return 0.5 * math.erfc(z / math.sqrt(2.0))


def t_tails(t: float, freedom: float) -> float:
    """The chance that Student's t is further from 0 than `t`, on either side."""
    return f_tail(t * t, 1.0, freedom)


def f_tail(f: float, between: float, within: float) -> float:
    """The chance of an F ratio above `f`, with these degrees of freedom."""
    if math.isnan(f) or math.isinf(f):
        return 0.0 if f > 0 else math.nan
    total = within + between * f
    return _beta(within / 2.0, between / 2.0, within / total, between * f / total)


def chi_squared_tail(value: float, freedom: int) -> float:
    """The chance of a χ² above `value`, which for whole degrees of freedom is a finite sum."""
    if not value > 0.0:
        return value if math.isnan(value) else 1.0
    half, odd = value / 2.0, freedom % 2
    powers = (index + odd / 2.0 for index in range(freedom // 2))
    terms = (math.exp(a * math.log(half) - half - math.lgamma(a + 1.0)) for a in powers)
    return min(odd * math.erfc(math.sqrt(half)) + math.fsum(terms), 1.0)


def _beta(a: float, b: float, x: float, rest: float) -> float:
    """The regularised incomplete beta function. `rest` is 1 − x, with all its digits."""
    if x <= 0.0 or rest <= 0.0:
        return float(rest <= 0.0)
    # The continued fraction converges quickly only on the near side of the peak.
    is_far = x > (a + 1.0) / (a + b + 2.0)
    if is_far:
        a, b, x, rest = b, a, rest, x
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    numerators = (
        numerator
        for m in itertools.count()
        for numerator in (
            -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1)),
            (m + 1) * (b - m - 1) * x / ((a + 2 * m + 1) * (a + 2 * m + 2)),
        )
    )
    near = math.exp(a * math.log(x) + b * math.log(rest) - log_beta) / a / _fraction(numerators)
    return 1.0 - near if is_far else near


def _fraction(numerators: Iterable[float]) -> float:
    """1 + n₁ / (1 + n₂ / (1 + …)), by Lentz's method."""
    value, upper, lower = 1.0, 1.0, 0.0
    for numerator in itertools.islice(numerators, 100_000):
        upper = 1.0 + numerator / upper or _TINY
        lower = 1.0 / (1.0 + numerator * lower or _TINY)
        value *= upper * lower
        if abs(upper * lower - 1.0) < _PRECISION:
            break
    return value


def t_975(freedom: int) -> float:
    """The value that Student's t stays within, on either side, 95 times in 100."""
    # The chance is concave in the angle atan(t / √freedom), so Newton's method climbs to the answer
    # from the normal distribution's value, and never overshoots.
    angle = math.atan(statistics.NormalDist().inv_cdf(0.975) / math.sqrt(freedom))
    peak = 2.0 * math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2))
    for _ in range(30):
        slope = peak / math.sqrt(math.pi) * math.cos(angle) ** (freedom - 1)
        step = (0.95 - _within(angle, freedom)) / slope
        angle += step
        if abs(step) < 1e-9 * angle:
            break
    return math.sqrt(freedom) * math.tan(angle)


def _within(angle: float, freedom: int) -> float:
    """The chance that |t| < √freedom · tan(angle), which is a finite sum of powers of a cosine."""
    odd, cosine = freedom % 2, math.cos(angle)
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return 2.0 / math.pi * (angle + total) if odd else total
