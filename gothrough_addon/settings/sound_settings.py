"""What a Speaker plays, and which sounds a scene makes by itself."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, PointerProperty
from bpy.types import PropertyGroup, Scene, Speaker

TONES = (
    ("FILE", "File", "The Speaker's own sound file", 0),
    ("BELL", "Bell", "One stroke of a bell", 1),
    ("CHIME", "Chime", "Four rising notes", 2),
    ("MUSIC", "Music Box", "A short tune", 3),
    ("HUM", "Hum", "A steady drone", 4),
    ("BEEP", "Beep", "A short high note", 5),
    ("BUZZ", "Buzz", "A low rasp", 6),
    ("STEP", "Step", "A footstep", 7),
    ("KNOCK", "Knock", "A blow on wood", 8),
)
REPEATS = (
    ("AUTO", "Automatic", "Loop, unless a rule plays it or it has several sound strips", 0),
    ("LOOP", "Loop", "Play over and over", 1),
    ("ONCE", "Once", "Play once each time that it is started", 2),
)


class SpeakerSettings(PropertyGroup):
    tone: EnumProperty(
        name="Sound", description="A file, or a sound that needs none", items=TONES, options=set()
    )
    repeat: EnumProperty(
        name="Repeat", description="Whether the sound loops", items=REPEATS, options=set()
    )


class SoundSettings(PropertyGroup):
    footsteps: BoolProperty(
        name="Footsteps", description="The player and followers are heard walking", options=set()
    )
    impacts: BoolProperty(
        name="Impacts", description="Props are heard when they hit something", options=set()
    )


def of_speaker(speaker: Any) -> SpeakerSettings:
    return speaker.gothrough


def playing(speaker: Speaker) -> tuple[str, str]:
    """Its tone, and how it repeats. Unlike `of_speaker`, this stores nothing."""
    if not speaker.is_property_set("gothrough", ghost=False):
        return "FILE", "AUTO"
    return of_speaker(speaker).tone or "FILE", of_speaker(speaker).repeat


def of_scene(scene: Any) -> SoundSettings:
    return scene.gothrough_sound


def noises(scene: Scene) -> tuple[bool, bool]:
    """Whether footsteps and impacts are on. Unlike `of_scene`, this stores nothing."""
    if not scene.is_property_set("gothrough_sound", ghost=False):
        return False, False
    return of_scene(scene).footsteps, of_scene(scene).impacts


_register, _unregister = bpy.utils.register_classes_factory((SpeakerSettings, SoundSettings))


def register() -> None:
    _register()
    setattr(Speaker, "gothrough", PointerProperty(type=SpeakerSettings))  # noqa: B010
    setattr(Scene, "gothrough_sound", PointerProperty(type=SoundSettings))  # noqa: B010


def unregister() -> None:
    delattr(Scene, "gothrough_sound")
    delattr(Speaker, "gothrough")
    _unregister()
