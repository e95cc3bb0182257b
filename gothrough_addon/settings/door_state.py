"""What a portal remembers of its parts, its walls and its last place.

Blender reports that objects have changed, but not how. `edit.upkeep` finds that out by comparing
a portal with this record. It is stored in the file, so it is copied, appended and undone with it.
"""

from bpy.props import (
    BoolProperty,
    CollectionProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Object, PropertyGroup


class WallRecord(PropertyGroup):
    """A wall, by its `name`. A pointer would keep a deleted wall in the file."""

    fingerprint: StringProperty(options={"HIDDEN"})
    is_cut: BoolProperty(options={"HIDDEN"})


class DoorState(PropertyGroup):
    # Through these a copy finds the parts that it lacks, and an append brings them along.
    rim: PointerProperty(type=Object, options={"HIDDEN"})
    other_side: PointerProperty(type=Object, options={"HIDDEN"})

    # The wall that it lies on is to be its parent.
    follows_wall: BoolProperty(options={"HIDDEN"})
    walls: CollectionProperty(type=WallRecord, options={"HIDDEN"})
    # The name that a tool gave it. While it keeps that name, it is renamed when it is linked.
    given_name: StringProperty(options={"HIDDEN"})
    # The number of its link, or 0.
    number: IntProperty(options={"HIDDEN"})

    # The `session_uid` of the portal that this was recorded for. A copy's own differs.
    owner: IntProperty(options={"HIDDEN"})
    # Whether it and its wall are selected. A paste does not say what was copied on purpose.
    selected: BoolProperty(options={"HIDDEN"})
    wall_selected: BoolProperty(options={"HIDDEN"})
    # As last seen. Matrices are in rows, and `corners` and `normal` are the mesh's own.
    to_world: FloatVectorProperty(size=16, options={"HIDDEN"})
    basis: FloatVectorProperty(size=16, options={"HIDDEN"})
    corners: FloatVectorProperty(size=9, options={"HIDDEN"})
    normal: FloatVectorProperty(options={"HIDDEN"})
    parent_name: StringProperty(options={"HIDDEN"})
    parent_scale: FloatVectorProperty(options={"HIDDEN"})
    parent_inverse: FloatVectorProperty(size=16, options={"HIDDEN"})
    parent_collections: StringProperty(options={"HIDDEN"})
