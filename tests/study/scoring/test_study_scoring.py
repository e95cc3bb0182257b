"""Scores, grades and statistics."""

import numpy as np
import pytest
from gothrough.gothrough_addon.study.scoring import sus
from gothrough.gothrough_addon.study.scoring.results import frame_times
from gothrough.gothrough_addon.study.statistics.distributions import t_975
from hypothesis import example, given
from hypothesis import strategies as st

pytestmark = pytest.mark.once

ANSWERS = st.lists(st.integers(1, 5), min_size=10, max_size=10)


@pytest.mark.parametrize(
    ("answers", "score"),
    [([5, 1] * 5, 100), ([1, 5] * 5, 0), ([3] * 10, 50), ([5, 2, 4, 1, 4, 2, 5, 1, 3, 2], 82.5)],
)
def test_a_score(answers, score):
    assert sus.score(answers) == score


def test_each_grade_begins_at_its_bound_once_the_mean_is_rounded():
    names = ["A+", "A", "A-", "B+", "B", "B-", "C+", "C", "C-", "D", "F"]
    tenths = [841, 808, 789, 772, 741, 726, 711, 650, 627, 517]
    for name, below, bound in zip(names, names[1:], tenths, strict=False):
        assert sus.grade(bound / 10) == sus.grade((10 * bound - 5) / 100) == name
        assert sus.grade((100 * bound - 51) / 1000) == below
    assert (sus.grade(100.0), sus.grade(sus.PAPER_MEAN), sus.grade(0.0)) == ("A+", "A+", "F")
    halfway = sus.summarise([85.0] * 31 + [82.5] * 19)
    assert (halfway.mean, halfway.grade) == (84.05, "A+")


def test_one_participant_has_no_spread():
    assert sus.summarise([72.5]) == sus.Summary(1, 72.5, 72.5, None, None, "C+")


@given(st.lists(ANSWERS, min_size=2, max_size=80))
@example([[3] * 10] * 2)
def test_the_statistics_agree_with_scipy(everybody):
    from scipy import stats

    table = np.array(everybody)
    scores = 2.5 * ((table[:, ::2] - 1).sum(axis=1) + (5 - table[:, 1::2]).sum(axis=1))
    ours = sus.summarise([sus.score(answers) for answers in everybody])
    assert (ours.n, ours.median) == (len(scores), stats.scoreatpercentile(scores, 50))
    assert ours.mean == pytest.approx(stats.tmean(scores), abs=1e-10)
    if np.ptp(scores) == 0:
        assert (ours.sd, ours.ci95) == (0, (scores[0], scores[0]))
    else:
        assert ours.sd == pytest.approx(stats.tstd(scores), abs=1e-10)
        interval = stats.ttest_1samp(scores, 0).confidence_interval(0.95)
        assert ours.ci95 == pytest.approx(tuple(interval), abs=1e-8)


@given(st.integers(1, 100) | st.integers(1, 20_000))
@example(1)
@example(2)
@example(99_999)
def test_students_t_agrees_with_scipy(freedom):
    from scipy import stats

    assert t_975(freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-9)


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(1, 50)), min_size=1))
def test_frame_times_are_the_percentiles_of_all_the_frames(frames):
    every = np.repeat(*np.array(frames).T)
    assert frame_times(frames) == tuple(np.percentile(every, (50, 95), method="inverted_cdf"))
