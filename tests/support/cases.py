"""Lists of parameters of which only the first few run by default, and the rest in CI."""

import pytest


def first_quick(cases, quick=1):
    """The cases of a test, with all but the first `quick` marked as slow."""
    cases = list(cases)
    values = (case if isinstance(case, tuple) else (case,) for case in cases[quick:])
    return [*cases[:quick], *(pytest.param(*each, marks=pytest.mark.slow) for each in values)]


def seeds(quick, count):
    return first_quick(range(count), quick)
