"""All that one frame shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import bpy

from ..scene import properties
from ..scene.figures import Figure
from ..scene.level import Level
from ..scene.records import Fill
from ..scene.scenery import Scenery
from ..space.tree import VisibilityTree
from .film import Film


@dataclass
class Stage:
    """Meshes are read on first use, so a viewport that Blender paints may never read them."""

    level: Level
    tree: VisibilityTree
    read_figures: Callable[[], Sequence[Figure]]
    #: Off only to measure what culling gains, and to show that it changes nothing.
    culls: bool = True
    #: Triangles submitted so far.
    triangles: int = 0

    @cached_property
    def scenery(self) -> Scenery:
        return self.level.scenery

    @cached_property
    def figures(self) -> Sequence[Figure]:
        return self.read_figures()

    @property
    def fills(self) -> Mapping[int, Fill]:
        return self.level.portals.fills

    @cached_property
    def film(self) -> Film:
        """Standard, as Solid shading has it, unless the painter sets another."""
        return Film(2.0**bpy.context.scene.view_settings.exposure)

    @property
    def light_depth(self) -> int:
        return properties.scene_settings(bpy.context.scene).light.depth

    @property
    def shadow_size(self) -> int:
        return int(properties.scene_settings(bpy.context.scene).light.shadow_size)
