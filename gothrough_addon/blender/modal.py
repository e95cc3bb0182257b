"""The modal operators that are running."""

from collections.abc import Iterator

from bpy.types import Operator, Window


def running(*windows: Window) -> Iterator[Operator]:
    """Blender lists None for one whose class has just been unregistered; those are left out."""
    return (one for window in windows for one in window.modal_operators if one is not None)
