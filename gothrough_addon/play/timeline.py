"""Running a scene's animation, and putting its frame back."""

import math

import bpy
from bpy.types import Scene

from ..blender.overrides import Overrides
from ..settings import bake_settings, properties
from ..sync.roles import ObjectRoles

LAST_FRAME = 1_048_574


def frame_of(scene: Scene) -> float:
    return scene.frame_current + scene.frame_subframe


def origin_of(scene: Scene) -> int:
    """The frame that animation is followed from, even if a trimmed recording starts later."""
    keyframed = bake_settings.keyframed(scene)
    return min(scene.frame_start, keyframed.frames[0]) if keyframed else scene.frame_start


def rate_of(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def set_frame(scene: Scene, frame: float) -> None:
    frame = min(round(frame, 6), LAST_FRAME)
    whole = math.floor(frame)
    scene.frame_set(whole, subframe=frame - whole)


def is_animated(roles: ObjectRoles) -> bool:
    """Whether anything may change with the frame."""
    return (
        bool(bpy.data.actions)
        or any(obj.animation_data for obj in roles.objects.values())
        or any(properties.traveller(obj).kind == "ANIMATED" for obj in roles.travellers.values())
    )


def keep_unkeyed(overrides: Overrides, scene: Scene, roles: ObjectRoles) -> None:
    """Keep what a change of frame would lose: moves that have no key yet, and the camera."""
    overrides.keep(scene, "camera")
    for obj in roles.objects.values():
        if obj.animation_data:
            overrides.keep_transform(obj)


class Timeline:
    """Runs the scene's animation.

    The frames of a simulation's seconds. They start at the current frame and do not loop.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._home = self._zero = self._shown = frame_of(scene)
        self._rate = rate_of(scene)

    def resume_at(self, time: float) -> None:
        """If somebody else has changed the frame, go on from theirs."""
        now = frame_of(self._scene)
        if now != self._shown:
            self._zero, self._shown = now - time * self._rate, now

    def show(self, time: float) -> None:
        frame = self._zero + time * self._rate
        if abs(frame - frame_of(self._scene)) > 1e-5:
            set_frame(self._scene, frame)
            self._shown = frame_of(self._scene)

    def rewind(self) -> None:
        if frame_of(self._scene) != self._home:
            set_frame(self._scene, self._home)
            self._shown = frame_of(self._scene)
