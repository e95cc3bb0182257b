"""Playing a Blender action on an object from any moment on, apart from the scene's frame."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from bpy.types import Action, Object

from ...blender import compat, fcurves
from ...blender.overrides import Overrides, plain

_TRANSFORM = {"location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale"}


@dataclass(frozen=True)
class Channel:
    """A property of an object, or of what `path` leads to from it."""

    obj: Object
    path: str
    name: str

    @property
    def is_transform(self) -> bool:
        return not self.path and self.name in _TRANSFORM

    @property
    def owner(self) -> Any:
        return self.obj.path_resolve(self.path) if self.path else self.obj

    @property
    def value(self) -> Any:
        return plain(getattr(self.owner, self.name))


class Clip:
    """An action's curves for one object. Those that it has no property for are left out."""

    def __init__(self, obj: Object, action: Action, rate: float) -> None:
        self.obj, self._rate = obj, rate
        own, slot = compat.action_of(obj)
        self._first, last = action.frame_range
        self.seconds = (last - self._first) / rate
        self.channels: dict[Channel, list[Any]] = {}
        for curve in fcurves.in_action(action, slot if own == action else 0):
            path, _, name = curve.data_path.rpartition(".")
            with suppress(ValueError, AttributeError, TypeError, IndexError):
                channel = Channel(obj, path, name)
                number = (
                    channel.value[curve.array_index]
                    if isinstance(channel.value, tuple)
                    else channel.value
                )
                if isinstance(number, int | float) and not curve.mute:
                    self.channels.setdefault(channel, []).append(curve)

    def keep(self, overrides: Overrides) -> None:
        for channel in self.channels:
            overrides.keep(channel.owner, channel.name)

    def values(self, seconds: float) -> Iterator[tuple[Channel, Any]]:
        frame = self._first + min(seconds, self.seconds) * self._rate
        for channel, curves in self.channels.items():
            was = channel.value
            parts = list(was) if isinstance(was, tuple) else [was]
            for curve in curves:
                row = curve.array_index if isinstance(was, tuple) else 0
                parts[row] = type(parts[row])(curve.evaluate(frame))
            yield channel, tuple(parts) if isinstance(was, tuple) else parts[0]
