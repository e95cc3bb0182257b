"""How a scene's light is baked, and where the result is kept."""

from bpy.props import CollectionProperty, FloatProperty, IntProperty, PointerProperty
from bpy.types import Collection, PropertyGroup, Text

DEFAULT_SAMPLES, MOST_SAMPLES = 128, 16_384


class BakedSector(PropertyGroup):
    collection: PointerProperty(type=Collection, options={"HIDDEN"})


class BakedLightSettings(PropertyGroup):
    samples: IntProperty(
        name="Samples",
        description="Rays for each texel. More take longer, and leave fewer blotches",
        min=1,
        max=MOST_SAMPLES,
        soft_min=16,
        soft_max=4096,
        default=DEFAULT_SAMPLES,
        options=set(),
    )
    texel: FloatProperty(
        name="Texel",
        description="The size of a lightmap's pixel on a surface. At 0 it is chosen for the level",
        subtype="DISTANCE",
        min=0.0,
        soft_max=2.0,
        step=1,
        options=set(),
    )
    #: A datablock of its own, since Blender copies a scene's properties after every edit.
    result: PointerProperty(type=Text, options={"HIDDEN"})
    sectors: CollectionProperty(type=BakedSector, options={"HIDDEN"})
