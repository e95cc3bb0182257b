"""Changing Blender data for a while, and putting it back exactly."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

import bpy
from bpy.types import Object, bpy_prop_array
from mathutils import Color, Euler, Quaternion, Vector

_CHANNELS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


def plain(value: Any) -> Any:
    """A copy of a property's value. Tuples compare exactly, which `mathutils` types do not."""
    many = isinstance(value, Vector | Euler | Quaternion | Color | bpy_prop_array)
    return tuple(map(plain, cast(Any, value)[:])) if many else value


class Overrides:
    """Temporary changes to properties, with the values that those had before."""

    def __init__(self) -> None:
        self._saved: list[tuple[Any, str, Any]] = []

    def keep(self, owner: Any, *names: str) -> None:
        self._saved += [(owner, name, plain(getattr(owner, name))) for name in names]

    def keep_transform(self, obj: Object) -> None:
        self.keep(obj, *_CHANNELS)

    def set(self, owner: Any, **values: Any) -> None:
        for name, value in values.items():
            if plain(getattr(owner, name)) != value:
                self.keep(owner, name)
                setattr(owner, name, value)

    def restore(self) -> "Overrides":
        """Restore everything that still exists. The result's own `restore` undoes that."""
        undo = Overrides()
        while self._saved:
            owner, name, value = self._saved.pop()
            with suppress(ReferenceError):
                undo.keep(owner, name)
                if plain(getattr(owner, name)) != value:
                    setattr(owner, name, value)
        return undo


@contextmanager
def overridden() -> Iterator[Overrides]:
    overrides = Overrides()
    try:
        yield overrides
    finally:
        overrides.restore()


def update_with_disabled(objects: Iterable[Object]) -> None:
    """Update the view layer, and these objects even if they are disabled in viewports.

    Such an object would keep the matrix that it had when it last showed.
    """
    with overridden() as overrides:
        for obj in objects:
            with suppress(ReferenceError):
                overrides.set(obj, hide_viewport=False)
        bpy.context.view_layer.update()
    bpy.context.view_layer.update()
