"""Every significance test and effect size against SciPy, on seeded synthetic samples."""

import itertools
import math
import warnings

import numpy as np
import pytest
from gothrough.gothrough_addon.study.statistics import distributions, nonparametric, parametric
from gothrough.gothrough_addon.study.statistics.comparison import compare, holm

pytestmark = pytest.mark.once

KINDS = {
    "no ties": lambda rng, n: rng.lognormal(3 + rng.random(), 0.6, n),
    "scores": lambda rng, n: 2.5 * rng.integers(rng.integers(10, 25), 41, n),
    "many ties": lambda rng, n: rng.integers(1, 4, n).astype(float),
    "constant": lambda rng, n: np.full(n, 25.0 * rng.integers(2, 4)),
    "some constant": lambda rng, n: 50.0 + rng.integers(0, 2) * rng.integers(0, 9, n),
}
each_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture
def stats():
    from scipy import stats

    with warnings.catch_warnings(action="ignore"):
        yield stats


def samples(kind, sizes):
    rng = np.random.default_rng(19)
    return [[KINDS[kind](rng, n) for n in own] for own in sizes for _ in range(3)]


def close(*values):
    return pytest.approx(values, rel=1e-8, abs=1e-12, nan_ok=True)


def test_the_tails_of_the_distributions(stats):
    for value, a, b in itertools.product(
        (0, 1e-9, 0.3, 1, 2.2, 9, 60, 900), (1, 2, 5, 11), (1, 2.7, 30, 99_999)
    ):
        ours = distributions.f_tail(value, a, b), distributions.chi_squared_tail(value, a)
        theirs = stats.f.sf(value, a, b), stats.chi2.sf(value, a)
        assert ours == pytest.approx(theirs, rel=1e-7, abs=1e-300)
        assert (distributions.t_tails(-value, b),) == close(2 * stats.t.sf(value, b))


@each_kind
def test_two_separate_groups(stats, kind):
    sizes = (1, 1), (1, 6), (2, 2), (3, 7), (8, 8), (8, 60), (9, 9), (40, 13)
    for a, b in samples(kind, sizes):
        ours, theirs = parametric.welch(a, b), stats.ttest_ind(a, b, equal_var=False)
        assert (ours.statistic, ours.p) == close(*theirs)
        if math.isfinite(ours.statistic):
            d = stats.ttest_ind(a, b).statistic * math.sqrt(1 / len(a) + 1 / len(b))
            assert (*ours.freedom, ours.effect) == close(theirs.df, d)
        ours = nonparametric.mann_whitney(a, b)
        wins = np.sign(a[:, None] - b).mean()
        assert (ours.statistic, ours.p, ours.effect) == close(*stats.mannwhitneyu(a, b), wins)


@each_kind
def test_two_paired_conditions(stats, kind):
    for a, b in samples(kind, [(n, n) for n in (2, 3, 7, 14, 50, 51)]):
        ours = parametric.paired_t(a, b)
        assert (ours.statistic, ours.p) == close(*stats.ttest_rel(a, b))
        d = stats.ttest_ind(a, b).statistic * math.sqrt(2 / len(a))
        assert (ours.effect,) == close(d)
        ours, changed = nonparametric.wilcoxon(a, b), (a - b)[a != b]
        ranks = stats.rankdata(abs(changed))
        r = (np.sign(changed) * ranks).sum() / ranks.sum()
        assert (ours.statistic, ours.p, ours.effect) == close(*stats.wilcoxon(a, b), r)


@pytest.mark.slow
def test_the_largest_sample_with_ties_that_has_an_exact_p(stats):
    a, b = samples("many ties", [(13, 13)])[0]
    ours = nonparametric.wilcoxon(a, b)
    assert (ours.statistic, ours.p) == close(*stats.wilcoxon(a, b))


def test_one_pair(stats):
    a, b = np.array([70.0]), np.array([55.0])
    for ours, theirs in (
        (parametric.paired_t, stats.ttest_rel),
        (nonparametric.wilcoxon, stats.wilcoxon),
    ):
        assert (ours(a, b).statistic, ours(a, b).p) == close(*theirs(a, b))


@each_kind
def test_three_or_more_separate_groups(stats, kind):
    for groups in samples(kind, [(1, 1, 1), (1, 4, 2), (5, 9, 3), (12, 12, 30, 7, 4)]):
        ours, theirs = parametric.anova(*groups), stats.f_oneway(*groups)
        assert (ours.statistic, ours.p) == close(*theirs)
        every, means = np.concatenate(groups), np.concatenate([g * 0 + g.mean() for g in groups])
        if np.ptp(means):
            assert (ours.effect,) == close(stats.pearsonr(every, means).statistic ** 2)
        ours = nonparametric.kruskal_wallis(*groups)
        h, p = stats.kruskal(*groups) if np.ptp(every) else (math.nan, math.nan)
        assert (ours.statistic, ours.p, ours.effect) == close(h, p, h / (len(every) - 1))
        if min(map(len, groups)) > 2:
            assert (parametric.levene(*groups),) == close(stats.levene(*groups).pvalue)


@each_kind
def test_three_or_more_paired_conditions(stats, kind):
    from scipy import linalg

    for groups in samples(kind, [(1,) * 3, (2,) * 3, (9,) * 3, (20,) * 5]):
        k, n, every = len(groups), len(groups[0]), np.concatenate(groups)
        ours, (q, p) = nonparametric.friedman(*groups), stats.friedmanchisquare(*groups)
        assert (ours.statistic, ours.p, ours.effect) == close(q, p, q / n / (k - 1))

        # SciPy has no such ANOVA. It is a regression on participants, with and without conditions.
        people, conditions = np.tile(np.eye(n), (k, 1)), np.repeat(np.eye(k), n, axis=0)
        without, full = (
            ((every - design @ linalg.lstsq(design, every, cond=1e-9)[0]) ** 2).sum()
            for design in (people, np.hstack((people, conditions)))
        )
        ours = parametric.repeated_anova(*groups)
        if full < 1e-12:
            assert not math.isfinite(ours.statistic)
            continue
        f, freedom = (without - full) / full * (n - 1), np.array((k - 1, (k - 1) * (n - 1)))
        roots = linalg.eigvalsh(np.cov(linalg.helmert(k) @ groups))
        epsilon = roots.sum() ** 2 / (roots**2).sum() / (k - 1)
        assert (ours.statistic, ours.p, ours.p_sphericity, ours.effect) == close(
            f,
            stats.f.sf(f, *freedom),
            stats.f.sf(f, *freedom * epsilon),
            (without - full) / (every.var() * k * n),
        )


@pytest.mark.parametrize("kind", ["no ties", "scores", "many ties"])
def test_normality(stats, kind):
    for (values,) in samples(kind, [(n,) for n in (3, 4, 5, 6, 11, 12, 40, 600)]):
        theirs = stats.shapiro(values).pvalue if np.ptp(values) else math.nan
        assert parametric.shapiro_wilk(values) == pytest.approx(theirs, abs=1e-6, nan_ok=True)


def test_yes_or_no(stats):
    rng = np.random.default_rng(3)
    for m, n in itertools.product((1, 4, 9, 30), repeat=2):
        a, b, c = (1.0 * (rng.random(size) < rng.random()) for size in (m, n, m))
        ours, counts = nonparametric.fisher(a, b), [[x.sum(), (1 - x).sum()] for x in (a, b)]
        assert (ours.statistic, ours.p) == close(*stats.fisher_exact(counts))
        changed = int((a != c).sum())
        p = stats.binomtest(int((a > c).sum()), changed).pvalue if changed else 1
        assert (nonparametric.mcnemar(a, c).p,) == close(p)


def test_holms_correction():
    given = [0.04, 0.01, math.nan, 0.03, 0.6, 0.005]
    assert tuple(holm(given)) == close(0.09, 0.04, math.nan, 0.09, 0.6, 0.025)
    assert holm([0.7, 0.6]) == [1, 1]


BELL = np.array([-1.5, -0.9, -0.5, -0.2, 0, 0.2, 0.5, 0.9, 1.5])


@pytest.mark.parametrize(
    ("groups", "paired", "name", "reason"),
    [
        ([BELL, BELL + 1], False, "welch", "no departure"),
        ([BELL, BELL * 2 + 1], True, "paired-t", "the differences show no"),
        ([BELL, BELL + 1, BELL], False, "anova", "no departure"),
        ([BELL, 30**BELL], False, "mann-whitney", "depart from"),
        ([BELL, 30**BELL], True, "wilcoxon", "depart from"),
        ([BELL, BELL * 4, BELL * 4], False, "kruskal-wallis", "variances differ"),
        ([BELL[:2]] * 3, True, "friedman", "fewer than three"),
        ([[1] * 4, [2] * 4], False, "mann-whitney", "vary too little"),
    ],
)
def test_which_test_leads_and_why(groups, paired, name, reason):
    found = compare(dict(zip("ABC", groups, strict=False)), paired)
    assert (found.chosen.name, reason in found.reason) == (name, True)
    assert len(found.pairs) == 2 * len(found.chosen_pairs) == 6 * (len(groups) == 3)
