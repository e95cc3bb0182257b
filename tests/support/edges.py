"""Comparing pictures from renderers that smooth edges differently."""

import numpy as np
from pictures import wrong


def edges(picture):
    """The pixels next to one of another colour."""
    height, width, _ = picture.shape
    padded = np.pad(picture, ((1, 1), (1, 1), (0, 0)), mode="edge")
    around = (padded[y : y + height, x : x + width] for y in range(3) for x in range(3))
    return np.any([wrong(picture, shifted) for shifted in around], axis=0)


def wrong_inside(picture, reference):
    """The share of wrong pixels among those that are on no edge of the reference."""
    inside = ~edges(reference)
    assert inside.mean() > 0.3
    return wrong(picture, reference)[inside].mean()
