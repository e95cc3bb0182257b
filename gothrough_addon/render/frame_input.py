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
    #: Whether somebody is watching, so that a plain colour now is better than nodes later.
    is_live: bool = False
    is_play: bool = False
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
    def has_edge_lines(self) -> bool:
        """Without lamps, two faces that look the same way can be told apart only by a line."""
        when, geometry = (
            properties.scene_settings(bpy.context.scene).light.edge_lines,
            self.geometry,
        )
        if when != "AUTO" or not self.is_play:
            return when == "ON"
        return not geometry.lamps and geometry.baked.bake is None and geometry.needs_light

    @property
    def shadow_size(self) -> int:
        return int(properties.scene_settings(bpy.context.scene).light.shadow_size)
