"""Marking some of a test's cases as slow."""

import pytest


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def slow_but(cases, *quick):
    """All the cases, of which only the `quick` ones run by default."""
    return [c if c in quick else slow(*c if isinstance(c, tuple) else (c,)) for c in cases]
