"""Where the current viewport looks from, so that the tools pick and draw what it shows."""

from collections.abc import Callable
from dataclasses import dataclass

import bpy

from .. import queries
from ..arguments import Point
from ..blender.convert import to_array
from ..core.geometry import maps
from ..core.geometry.maps import Array
from ..core.geometry.spaces import Space
from ..core.portals.passage import Passages
from ..play.snapshots import current_snapshot
from ..poses import viewer
from ..poses.snapshot import Pose, Snapshot
from ..queries import Location
from ..render import view_space
from ..settings import properties


@dataclass(frozen=True, eq=False)
class ViewportEye:
    """Where a viewport looks from.

    `eye_to_world` is in the coordinates of the space that `passages` lead out of.
    """

    passages: Passages
    eye_to_world: Array
    depth: int


def eye_of(snapshot: Snapshot, shows: Callable[[int], bool] | None = None) -> ViewportEye:
    """The current region's eye. It looks through the portals that `shows` accepts, by key."""
    context = bpy.context
    data = context.region_data
    camera = context.space_data.camera if data.view_perspective == "CAMERA" else None
    sector = view_space.sector(snapshot, camera)
    eye_to_world = maps.inverse(to_array(data.view_matrix))
    passages = Passages((), Space(sector))
    if properties.scene_settings(context.scene).show_portals:
        passages = view_space.passages(snapshot.level, sector, shows)
    # A parallel view with no camera has no eye: its matrix holds the point that it turns about.
    if data.view_perspective != "ORTHO":
        eye = Pose.located(passages, sector, eye_to_world)
        passages, eye_to_world = passages.of(eye.space), eye.matrix
    return ViewportEye(passages, eye_to_world, viewer.depth_of(camera))


def shows(view: Space, space: Space) -> bool:
    return view.warp is space.warp and view.sector in (view_space.EVERY, space.sector)


def pick(origin: Point, direction: Point, *, on_floor: bool) -> Location | None:
    """What the current viewport shows along one of its rays."""
    viewport = eye_of(current_snapshot())
    space = viewport.passages.space
    eye = maps.apply(space.to_world, viewport.eye_to_world[:3, 3])
    is_parallel = bpy.context.region_data.view_perspective == "ORTHO"
    return queries.seen_along(
        origin,
        direction,
        on_floor=on_floor,
        sector=None if space.sector == view_space.EVERY else space.sector,
        eye=None if is_parallel else eye,
        depth=viewport.depth,
    )
