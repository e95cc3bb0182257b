"""A short share of `dev.py endure`."""

import pytest
from endure import ACTIONS, edit_at_random, edit_harmlessly

pytestmark = pytest.mark.window


def test_random_edits_give_no_fault(window):
    assert len(edit_at_random(window, 60)) > len(ACTIONS) / 2


def test_harmless_edits_change_no_picture(window):
    assert len(edit_harmlessly(window, 10)) > 5
