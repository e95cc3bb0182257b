"""Seeds for property tests that build a scene for each case."""

import pytest


def seeds(quick, count):
    """`count` seeds, of which all but the first few are marked as slow."""
    return [*range(quick), *(pytest.param(s, marks=pytest.mark.slow) for s in range(quick, count))]
