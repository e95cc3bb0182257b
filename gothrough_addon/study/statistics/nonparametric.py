"""The tests that compare ranks, and the exact tests of yes-or-no values.

Each finds p exactly or by approximation in the same cases as SciPy does by default, so that
whoever checks a result there gets the same number.
"""

import math

import numpy as np

from .distributions import chi_squared_tail, normal_tail
from .outcome import Significance, Values, ratio

_EXACT, _NORMAL = "exact", "normal approximation"


def _ranks(values: Values) -> tuple[Values, float]:
    """From 1, with equal values sharing their mean rank; and Σ(t³ − t) over those ties."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2.0
    return ranks[which], float((counts.astype(float) ** 3 - counts).sum())


def mann_whitney(first: Values, second: Values) -> Significance:
    """U is the first condition's."""
    m, n = len(first), len(second)
    ranks, ties = _ranks(np.concatenate((first, second)))
    u, total = float(ranks[:m].sum()) - m * (m + 1) / 2.0, m + n
    if min(m, n) <= 8 and not ties:
        method, tail = _EXACT, _u_at_most(round(min(u, m * n - u)), min(m, n), max(m, n))
    else:
        variance = m * n / 12.0 * max(total + 1 - ties / (total * (total - 1)), 0.0)
        z = ratio(abs(u - m * n / 2.0) - 0.5, math.sqrt(variance))
        method, tail = f"{_NORMAL} with continuity correction", normal_tail(z)
    p, r = min(2.0 * tail, 1.0), 2.0 * u / (m * n) - 1.0
    title = "Mann-Whitney U test"
    return Significance("mann-whitney", title, "U", u, p, "rank-biserial r", r, method=method)


def _u_at_most(u: int, m: int, n: int) -> float:
    """The orders that give each U are counted by a Gaussian binomial's coefficients."""
    ways = [1] + [0] * u
    for i in range(1, m + 1):
        for at in range(u, n + i - 1, -1):
            ways[at] -= ways[at - n - i]
        for at in range(i, u + 1):
            ways[at] += ways[at - i]
    return sum(ways) / math.comb(m + n, m)


def wilcoxon(first: Values, second: Values) -> Significance:
    """Zero differences are dropped. W is the lesser of the two sums of ranks."""
    differences = (first - second)[first != second]
    n, (ranks, ties) = len(differences), _ranks(np.abs(differences))
    above, total = float(ranks[differences > 0].sum()), n * (n + 1) / 2.0
    w = min(above, total - above)
    if len(first) <= (50 if n == len(first) and not ties else 13):
        # Shared ranks end in a half, so sums are counted in halves.
        chances = np.zeros(round(2 * total) + 1)
        chances[0] = 1.0
        for rank in ranks:
            chances = (chances + np.roll(chances, round(2 * rank))) / 2.0
        method, p = _EXACT, min(2.0 * float(chances[: round(2 * w) + 1].sum()), 1.0)
    else:
        sd = math.sqrt((n * (n + 1) * (2 * n + 1) - ties / 2.0) / 24.0)
        method, p = _NORMAL, 2.0 * normal_tail(ratio(total / 2.0 - w, sd))
    title, r = "Wilcoxon signed-rank test", ratio(2.0 * above - total, total)
    return Significance("wilcoxon", title, "W", w, p, "rank-biserial r", r, method=method)


def kruskal_wallis(*groups: Values) -> Significance:
    ranks, _ = _ranks(np.concatenate(groups))
    ranks -= (len(ranks) + 1) / 2.0
    parts = np.split(ranks, np.cumsum([len(values) for values in groups[:-1]]))
    effect = ratio(sum(part.sum() ** 2 / len(part) for part in parts), float(ranks @ ranks))
    h, freedom = effect * (len(ranks) - 1), len(groups) - 1
    p = chi_squared_tail(h, freedom)
    return Significance(
        "kruskal-wallis", "Kruskal-Wallis test", "H", h, p, "ε²", effect, (freedom,)
    )


def friedman(*groups: Values) -> Significance:
    """On yes-or-no values this is Cochran's Q."""
    table = np.array(groups)
    k, n = table.shape
    # Each participant's ranks, less their mean.
    ranks = sum(np.sign(table - other) for other in table) / np.float64(2.0)
    w = ratio(float((np.sum(ranks, axis=1) ** 2).sum()), n * float(np.sum(ranks**2)))
    q = w * n * (k - 1)
    p = chi_squared_tail(q, k - 1)
    return Significance("friedman", "Friedman test", "χ²", q, p, "Kendall's W", w, (k - 1,))


def _log_choose(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def fisher(first: Values, second: Values) -> Significance:
    """For values that are 0 or not. The statistic is the odds ratio."""
    m, n = len(first), len(second)
    a, b = int(np.count_nonzero(first)), int(np.count_nonzero(second))
    logs = {
        k: _log_choose(m, k) + _log_choose(n, a + b - k) - _log_choose(m + n, a + b)
        for k in range(max(a + b - n, 0), min(a + b, m) + 1)
    }
    p = min(math.fsum(math.exp(one) for one in logs.values() if one <= logs[a] + 1e-9), 1.0)
    odds, effect = ratio(a * (n - b), b * (m - a)), a / m - b / n
    return Significance("fisher", "Fisher's exact test", "OR", odds, p, "risk difference", effect)


def mcnemar(first: Values, second: Values) -> Significance:
    """For values that are 0 or not. The statistic is the rarer kind of changed pair's count."""
    up, down = int((first > second).sum()), int((first < second).sum())
    n, fewer = up + down, min(up, down)
    tail = math.fsum(math.exp(_log_choose(n, k) - n * math.log(2.0)) for k in range(fewer + 1))
    p, effect = min(2.0 * tail, 1.0), (up - down) / len(first)
    return Significance("mcnemar", "McNemar's exact test", "b", fewer, p, "risk difference", effect)
