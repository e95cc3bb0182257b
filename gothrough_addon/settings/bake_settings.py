"""A scene's recordings, what was made of them, and how pictures are to be drawn."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import ID, Action, Object, PropertyGroup, Scene

MOST_SMOOTHING = 3.0
ENGINES = (
    ("fast", "Fast", "GoThrough's own renderer, as in Play. Light passes through portals", 0),
    ("solid", "Solid", "The viewport's Solid shading", 1),
    ("eevee", "EEVEE", "EEVEE, with the viewport's samples", 2),
    ("cycles", "Cycles", "Cycles, with the scene's samples", 3),
)


class BlockReference(PropertyGroup):
    block: PointerProperty(type=ID, options={"HIDDEN"})


class StoredRecording(PropertyGroup):
    """`play/recording/storage.py` reads and writes `data`, which names `blocks` by their rows."""

    name: StringProperty(name="Name", description="What this recording is called")
    seconds: FloatProperty(
        name="Length", description="How long the recording lasts", unit="TIME_ABSOLUTE"
    )
    #: The seconds that are left out at each end.
    trim_start: FloatProperty(min=0.0, options={"HIDDEN"})
    trim_end: FloatProperty(min=0.0, options={"HIDDEN"})
    data: StringProperty(options={"HIDDEN"})
    blocks: CollectionProperty(type=BlockReference)

    def span(self, seconds: float | None = None) -> tuple[float, float]:
        """The first and the last moment in use. `seconds` is the length, to more digits."""
        end = max((self.seconds if seconds is None else seconds) - self.trim_end, 0.0)
        return min(self.trim_start, end), end


class KeyedObject(PropertyGroup):
    """One of the user's objects, as it was before a recording gave it keyframes."""

    obj: PointerProperty(type=Object, options={"HIDDEN"})
    action: PointerProperty(type=Action, options={"HIDDEN"})
    rotation_mode: StringProperty(options={"HIDDEN"})
    transform: FloatVectorProperty(size=17, options={"HIDDEN"})
    #: Whether rules changed it. Then `action` is its own even if None, and the rest is set too.
    is_ruled: BoolProperty(options={"HIDDEN"})
    slot: IntProperty(options={"HIDDEN"})
    was_hidden: BoolProperty(options={"HIDDEN"})
    #: JSON, for `play/recording/kept_objects.py`.
    switched: StringProperty(options={"HIDDEN"})


class Keyframed(PropertyGroup):
    """All that it takes to remove a recording's keyframes again. `name` is the recording's."""

    made: CollectionProperty(type=BlockReference)
    objects: CollectionProperty(type=KeyedObject)
    camera: PointerProperty(type=Object, options={"HIDDEN"})
    frames: IntVectorProperty(size=2, options={"HIDDEN"})
    smoothing: FloatProperty(options={"HIDDEN"})


class BakeSettings(PropertyGroup):
    recordings: CollectionProperty(name="Recordings", type=StoredRecording)
    active: IntProperty(name="StoredRecording", description="The chosen recording", min=0)
    smoothing: FloatProperty(
        name="Smoothing",
        description=(
            "The time over which the camera's keyframes are averaged. "
            "It still crosses each portal where it did"
        ),
        unit="TIME_ABSOLUTE",
        min=0.0,
        max=MOST_SMOOTHING,
        default=0.4,
    )
    keyframed: PointerProperty(type=Keyframed)
    engine: EnumProperty(
        name="Engine", description="What draws Portal Image and Portal Animation", items=ENGINES
    )
    sample: StringProperty(options={"HIDDEN"})


def of(scene: Scene) -> BakeSettings:
    return scene.gothrough_bake  # pyright: ignore[reportAttributeAccessIssue]


def keyframed(scene: Scene) -> Keyframed | None:
    """Unlike `of`, this stores nothing on a scene that has no such settings."""
    if scene.is_property_set("gothrough_bake", ghost=False) and of(scene).keyframed.name:
        return of(scene).keyframed
    return None


def kept_of(obj: Object) -> KeyedObject | None:
    """How an object of the current scene was, if a recording has given it keyframes."""
    record = keyframed(bpy.context.scene)
    return next((kept for kept in record.objects if kept.obj == obj), None) if record else None


def made_objects(scene: Scene) -> list[Object]:
    """The camera, portals and marks that came with a recording's keyframes."""
    record = keyframed(scene)
    return [r.block for r in record.made if isinstance(r.block, Object)] if record else []


_register, _unregister = bpy.utils.register_classes_factory(
    (BlockReference, StoredRecording, KeyedObject, Keyframed, BakeSettings)
)


def register() -> None:
    _register()
    setattr(Scene, "gothrough_bake", PointerProperty(type=BakeSettings))  # noqa: B010


def unregister() -> None:
    delattr(Scene, "gothrough_bake")
    _unregister()
