"""Changing Blender data for a while, and putting it back exactly."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, cast

from bpy.types import Object, bpy_prop_array
from mathutils import Color, Euler, Quaternion, Vector

from . import properties

_CHANNELS = ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale")


def _plain(value: Any) -> Any:
    """A copy of a property's value. Tuples compare exactly, which `mathutils` types do not."""
    many = isinstance(value, Vector | Euler | Quaternion | Color | bpy_prop_array)
    return tuple(map(_plain, cast(Any, value)[:])) if many else value


class _Link:
    """A portal's link, reached through its object: Blender notices only when that is gone."""

    def __init__(self, obj: Object) -> None:
        self.__dict__["_obj"] = obj

    def __getattr__(self, name: str) -> object:
        return getattr(properties.portal(self.__dict__["_obj"]), name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(properties.portal(self.__dict__["_obj"]), name, value)


class Loan:
    """The values that properties had when they were first lent."""

    def __init__(self) -> None:
        self._saved: list[tuple[Any, str, Any]] = []

    def keep(self, owner: Any, *names: str) -> None:
        self._saved += [(owner, name, _plain(getattr(owner, name))) for name in names]

    def keep_transform(self, obj: Object) -> None:
        self.keep(obj, *_CHANNELS)

    def keep_link(self, portal: Object) -> None:
        self.keep(_Link(portal), "linked", "destination")

    def set(self, owner: Any, **values: Any) -> None:
        for name, value in values.items():
            if _plain(getattr(owner, name)) != value:
                self.keep(owner, name)
                setattr(owner, name, value)

    def give_back(self) -> "Loan":
        """Restore everything that still exists. The result's own `give_back` undoes that."""
        undo = Loan()
        while self._saved:
            owner, name, value = self._saved.pop()
            with suppress(ReferenceError):
                undo.keep(owner, name)
                if _plain(getattr(owner, name)) != value:
                    setattr(owner, name, value)
        return undo


@contextmanager
def borrowed() -> Iterator[Loan]:
    loan = Loan()
    try:
        yield loan
    finally:
        loan.give_back()
