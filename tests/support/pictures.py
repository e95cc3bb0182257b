"""Taking pictures and comparing them."""

import bpy
import numpy as np
from gothrough import api
from gothrough.gothrough_addon.blender.overrides import overridden

SIZE = (240, 160)


def graded_shot(engine="fast", size=SIZE, **options):
    return api.render(size=size, engine=engine, **options).pixels[:, :, :3]


def shot(engine="fast", size=SIZE, **options):
    """With the Standard view transform, which is the one that `display` knows."""
    with overridden() as overrides:
        overrides.set(bpy.context.scene.view_settings, view_transform="Standard")
        return graded_shot(engine, size, **options)


def wrong(a, b, by=12):
    """Where two pictures differ by more than `by` of 255."""
    return np.abs(a.astype(int) - b).max(axis=2) > by


def differing(a, b, by=12):
    return wrong(a, b, by).mean()


def display(colour):
    c = np.clip(colour, 0.0, 1.0)
    return np.round(255 * np.where(c <= 0.0031308, 12.92 * c, 1.055 * c ** (1 / 2.4) - 0.055))


def where(picture, colour, by=12):
    """Where a picture shows a scene-linear colour."""
    return ~wrong(picture, display(np.array(colour)), by)


def share(picture, colour):
    return where(picture, colour).mean()


def middle(picture):
    return picture[picture.shape[0] // 2, picture.shape[1] // 2].astype(int)


def longest_line(mask):
    """The longest unbroken run of set pixels in any row or column."""
    longest = 0
    for rows in (mask, mask.T):
        run = np.zeros(rows.shape[1], int)
        for row in rows:
            run = (run + 1) * row
            longest = max(longest, run.max())
    return longest


def read(path):
    """A picture file's display colours, top row first."""
    image = bpy.data.images.load(str(path))
    pixels = np.array(image.pixels).reshape(*image.size[:][::-1], 4)
    bpy.data.images.remove(image)
    return np.round(pixels[::-1, :, :3] * 255)
