"""All that one frame shows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import bpy

from ..core.visibility.tree import VisibilityTree
from ..poses import traveller_light
from ..poses.clones import Clone
from ..poses.snapshot import Snapshot
from ..settings import properties
from ..sync.level import Level
from ..sync.records import Fill
from ..sync.scene_geometry import SceneGeometry
from .gpu.display_transform import DisplayTransform
from .stopwatch import Stopwatch


@dataclass
class FrameInput:
    """A snapshot of the level, and the views of it to draw.

    Meshes are read on first use, so a viewport that Blender paints may never read them.
    """

    snapshot: Snapshot
    tree: VisibilityTree
    read_clones: Callable[[], Sequence[Clone]]
    #: Off only to measure what culling gains, and to show that it changes nothing.
    culls: bool = True
    #: Triangles submitted so far.
    triangles: int = 0
    #: Whether a portal past the last view repeats a nearer picture of itself.
    repeats: bool = False
    watch: Stopwatch = field(default_factory=Stopwatch)

    @property
    def level(self) -> Level:
        return self.snapshot.level

    @cached_property
    def geometry(self) -> SceneGeometry:
        return self.level.geometry

    @cached_property
    def clones(self) -> Sequence[Clone]:
        return self.read_clones()

    @cached_property
    def traveller_light(self) -> Mapping[int, traveller_light.TravellerLight]:
        """Empty, unless the level is baked."""
        baked, passages = self.geometry.baked, self.level.portals.passages
        return traveller_light.light_on(self.clones, baked, passages) if baked.bake else {}

    @property
    def fills(self) -> Mapping[int, Fill]:
        return self.level.portals.fills

    @cached_property
    def display(self) -> DisplayTransform:
        """Standard, as Solid shading has it, unless the painter sets another."""
        return DisplayTransform(2.0**bpy.context.scene.view_settings.exposure)

    @property
    def light_depth(self) -> int:
        return properties.scene_settings(bpy.context.scene).light.depth

    @property
    def shadow_size(self) -> int:
        return int(properties.scene_settings(bpy.context.scene).light.shadow_size)
