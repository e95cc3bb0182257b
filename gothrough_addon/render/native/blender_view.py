"""Having one of Blender's 3D views draw the scene from any place."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Area, Object, Region, RegionView3D, Screen, SpaceView3D

from ...blender import compat
from ...blender.convert import to_matrix
from ...blender.overrides import Overrides, overridden
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...errors import UserError
from ...settings import properties
from ..gpu.pool import RenderTexture
from . import fixed_lens

# Blender clips only a view that has once had a Clipping Region, and does not say which have.
# We leave this in the planes of those that we gave one; the user's own Alt+B overwrites it.
_MARK = (0.0, 0.0, 0.0, 7.25)


@dataclass(frozen=True)
class BlenderView:
    """One of Blender's 3D views, whose shading settings decide how views are painted."""

    screen: Screen
    area: Area
    space: SpaceView3D
    region: Region
    data: RegionView3D

    @classmethod
    def of(cls, screen: Screen, area: Area) -> "BlenderView":
        """The main region of an area that shows a 3D view."""
        space = area.spaces.active
        assert isinstance(space, SpaceView3D)
        assert space.region_3d is not None
        region = [region for region in area.regions if region.type == "WINDOW"][-1]
        return cls(screen, area, space, region, space.region_3d)

    @property
    def camera(self) -> Object | None:
        """The one that it looks through."""
        return self.space.camera if self.data.view_perspective == "CAMERA" else None

    @property
    def is_workbench(self) -> bool:
        return self.space.shading.type in {"SOLID", "WIREFRAME"}

    @property
    def draws_outlines(self) -> bool:
        return self.is_workbench and self.space.shading.show_object_outline

    @property
    def sees_through_walls(self) -> bool:
        shading = self.space.shading
        return shading.type == "WIREFRAME" or (shading.type == "SOLID" and shading.show_xray)

    @property
    def shows_all_walls(self) -> bool:
        """Whether every opaque mesh of the view layer hides things in this view."""
        space = self.space
        return (
            space.show_object_viewport_mesh
            and not (space.local_view or space.use_local_collections or self.data.use_clip_planes)
            and not self.sees_through_walls
            and not (self.is_workbench and space.shading.show_backface_culling)
        )

    @property
    def has_fast_look(self) -> bool:
        """Whether `fast` draws this view. It knows nothing of what a viewport alone hides."""
        return (
            properties.scene_settings(bpy.context.scene).light.in_viewport
            and self.space.shading.type == "SOLID"
            and self.shows_all_walls
        )

    @property
    def is_disturbed_by_drawing(self) -> bool:
        """Whether `draw` borrows settings whose change makes Blender redraw the viewport."""
        return not self.is_workbench and compat.eevee_ignores_projection()

    @property
    def needs_clipping(self) -> bool:
        """Whether views are cut by the Clipping Region, and not by cameras that face the portal."""
        return self.is_workbench and not compat.misdraws_clipping_box()

    @property
    def can_clip(self) -> bool:
        return self.data.use_clip_planes or tuple(self.data.clip_planes[0]) == _MARK

    def allow_clipping(self) -> None:
        """This runs an operator, so it cannot be called while drawing."""
        if self.can_clip or compat.misdraws_clipping_box():
            return
        windows = bpy.context.window_manager.windows
        window = next((window for window in windows if window.screen == self.screen), None)
        shown = {"window": window} if window else {}
        with bpy.context.temp_override(
            screen=self.screen, area=self.area, region=self.region, **shown
        ):
            bpy.ops.view3d.clip_border(xmin=0, xmax=0, ymin=0, ymax=0)
        self.data.use_clip_planes = False
        self.data.clip_planes = [_MARK] * 6

    def draw(
        self,
        into: RenderTexture,
        world_to_eye: Array,
        eye_to_clip: Array,
        clip: Array | None = None,
    ) -> None:
        """Fill a buffer, in display colours, with what is in front of the world plane `clip`."""
        # Blender expects a view matrix with no scale, and a perspective row of (0, 0, -1, 0).
        scale = 1.0 / maps.scale_of(world_to_eye)
        view = np.diag((scale, scale, scale, 1.0)) @ world_to_eye
        projection = eye_to_clip @ np.diag((1.0 / scale, 1.0 / scale, 1.0 / scale, 1.0))
        if projection[3, 3] == 0.0:
            projection = projection * scale

        with overridden() as overrides:
            if self.is_disturbed_by_drawing:
                size = into.width, into.height
                projection, rest = fixed_lens.lend(
                    overrides, self.space, self.data, projection, size
                )
                view = rest @ view
            if clip is not None:
                overrides.set(
                    self.data, clip_planes=(tuple(clip.tolist()),) * 6, use_clip_planes=True
                )
            into.offscreen.draw_view3d(
                bpy.context.scene,
                bpy.context.view_layer,
                self.space,
                self.region,
                to_matrix(view),
                to_matrix(projection),
                do_color_management=True,
            )


@contextmanager
def borrowed(engine: str) -> Iterator[BlenderView]:
    """A 3D view of the file, set up for a while to draw `solid` or `eevee` with no overlays."""
    with overridden() as overrides:
        view = _any_view(overrides)
        overrides.set(view.space.overlay, show_overlays=False)
        overrides.set(view.data, use_clip_planes=False)
        if engine == "solid":
            _set_up_solid(view, overrides)
        else:
            overrides.set(view.space.shading, type="MATERIAL")
            overrides.set(view.space.shading, use_scene_lights=True, use_scene_world=True)
        yield view


def _any_view(overrides: Overrides) -> BlenderView:
    screens = sorted(bpy.data.screens, key=lambda screen: screen != bpy.context.screen)
    areas = [(screen, area) for screen in screens for area in screen.areas]
    if not areas:
        raise UserError("This file has no screen, which the solid and eevee engines need")
    views = [BlenderView.of(*pair) for pair in areas if pair[1].type == "VIEW_3D"]
    if views:
        return min(views, key=lambda view: view.space.local_view is not None)
    overrides.set(areas[0][1], type="VIEW_3D")
    return BlenderView.of(*areas[0])


def _set_up_solid(view: BlenderView, overrides: Overrides) -> None:
    shading, scene = view.space.shading, bpy.context.scene
    overrides.set(shading, type="SOLID")
    if scene.render.engine == "BLENDER_WORKBENCH":
        for name in ("light", "color_type", "single_color", "show_specular_highlight"):
            overrides.set(shading, **{name: getattr(scene.display.shading, name)})
    overrides.set(shading, show_xray=False, show_object_outline=False, background_type="WORLD")
    stop_smoothing(overrides)
    view.allow_clipping()


def stop_smoothing(overrides: Overrides) -> None:
    """Our own edge filter runs on the finished frame, where it cannot stain a portal's edge."""
    preferences = bpy.context.preferences
    overrides.keep(preferences, "is_dirty")
    overrides.set(preferences.system, viewport_aa="OFF", use_overlay_smooth_wire=False)
