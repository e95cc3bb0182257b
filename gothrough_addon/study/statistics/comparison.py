"""Comparing one measure between conditions: every test that applies, and which of them leads."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from . import nonparametric, parametric
from .outcome import Significance, Values

ALPHA = 0.05
#: With more conditions than this, their pairs are not tested.
MOST_FOR_PAIRS = 12

Method = Callable[..., Significance]

#: The parametric, the rank and the yes-or-no test of two conditions, by whether they are paired.
_OF_TWO: dict[bool, tuple[Method, ...]] = {
    False: (parametric.welch, nonparametric.mann_whitney, nonparametric.fisher),
    True: (parametric.paired_t, nonparametric.wilcoxon, nonparametric.mcnemar),
}
_OF_MORE: dict[bool, tuple[Method, ...]] = {
    False: (parametric.anova, nonparametric.kruskal_wallis),
    True: (parametric.repeated_anova, nonparametric.friedman),
}
_PARAMETRIC, _RANKS, _YES_OR_NO = range(3)


@dataclass(frozen=True)
class PairTest:
    """Two of three or more conditions. `p_holm` is corrected among the pairs of the same test."""

    conditions: tuple[str, str]
    test: Significance
    p_holm: float


@dataclass(frozen=True)
class Comparison:
    """`overall` begins with the parametric and the rank test over all conditions.

    `chosen` is the one to report, for the `reason` given, and `chosen_pairs` go with it.
    """

    groups: Mapping[str, Values]
    paired: bool
    overall: tuple[Significance, ...]
    pairs: tuple[PairTest, ...]
    chosen: Significance
    chosen_pairs: tuple[PairTest, ...]
    reason: str


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction. A NaN is no test, and stays NaN."""
    order = sorted((p, index) for index, p in enumerate(p_values) if not math.isnan(p))
    corrected, highest = [math.nan] * len(p_values), 0.0
    for rank, (p, index) in enumerate(order):
        corrected[index] = highest = max(highest, min(p * (len(order) - rank), 1.0))
    return corrected


def compare(
    values: Mapping[str, Sequence[float]], paired: bool, yes_or_no: bool = False
) -> Comparison:
    """Two or more conditions, none of them empty. If `paired`, in the same order of people."""
    groups = {name: np.array(own, dtype=float) for name, own in values.items()}
    of_two = _OF_TWO[paired][: 3 if yes_or_no else 2]
    methods = of_two if len(groups) == 2 else _OF_MORE[paired]
    overall = tuple(method(*groups.values()) for method in methods)
    has_pairs = 2 < len(groups) <= MOST_FOR_PAIRS
    families = [_pairs(method, groups) if has_pairs else () for method in of_two]
    if yes_or_no:
        kind, reason = _YES_OR_NO, "each value is a yes or a no"
    else:
        kind, reason = _choose(list(groups.values()), paired, overall[_PARAMETRIC])
    chosen = overall[min(kind, len(overall) - 1)]
    return Comparison(groups, paired, overall, sum(families, ()), chosen, families[kind], reason)


def _pairs(method: Method, groups: Mapping[str, Values]) -> tuple[PairTest, ...]:
    names = list(itertools.combinations(groups, 2))
    tests = [method(groups[first], groups[second]) for first, second in names]
    return tuple(map(PairTest, names, tests, holm([test.p for test in tests])))


def _choose(groups: list[Values], paired: bool, of_means: Significance) -> tuple[int, str]:
    """The choice rests on the assumptions alone, and never on which p is smaller."""
    if min(map(len, groups)) < 3:
        return _RANKS, "a condition has fewer than three values, too few to check normality"
    if not math.isfinite(of_means.statistic):
        return _RANKS, "the values vary too little to compare means"
    if not paired:
        what = "the residuals"
        residuals = np.concatenate([values - values.mean() for values in groups])
    elif len(groups) == 2:
        what, residuals = "the differences", groups[0] - groups[1]
    else:
        table = np.array(groups) - np.mean(groups, axis=0)
        what, residuals = "the residuals", (table - table.mean(axis=1, keepdims=True)).ravel()
    normal = parametric.shapiro_wilk(residuals)
    if normal < ALPHA:
        return _RANKS, f"{what} depart from a normal distribution (Shapiro-Wilk {p_text(normal)})"
    if not paired and len(groups) > 2 and (alike := parametric.levene(*groups)) < ALPHA:
        return _RANKS, f"the variances differ (Levene {p_text(alike)})"
    return _PARAMETRIC, f"{what} show no departure from normality (Shapiro-Wilk {p_text(normal)})"


def p_text(p: float) -> str:
    """Such as "p = .032" or "p < .001"."""
    return "p < .001" if p < 0.001 else f"p = {f'{p:.3f}'.removeprefix('0')}"
