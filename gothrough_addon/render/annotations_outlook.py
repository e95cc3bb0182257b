"""Where the current viewport looks from, so that the tools pick and draw what it shows."""

from dataclasses import dataclass

import bpy

from ..scene import level, properties, questions, viewer
from ..scene.convert import to_array
from ..scene.level import Posture
from ..scene.questions import Point, Spot
from ..space import maps
from ..space.maps import Array
from ..space.passage import Passages
from ..space.spaces import Space
from . import outlook


@dataclass(frozen=True, eq=False)
class Standpoint:
    """`eye_to_world` is in the coordinates of the space that `passages` lead out of."""

    passages: Passages
    eye_to_world: Array
    depth: int


def current() -> Standpoint:
    context, here = bpy.context, level.current()
    data = context.region_data
    camera = context.space_data.camera if data.view_perspective == "CAMERA" else None
    sector, eye_to_world = outlook.sector(here, camera), maps.inverse(to_array(data.view_matrix))
    passages = Passages((), Space(sector))
    if properties.scene_settings(context.scene).show_portals:
        passages = outlook.passages(here, sector, None)
    # A parallel view with no camera has no eye: its matrix holds the point that it turns about.
    if data.view_perspective != "ORTHO":
        eye = Posture.located(passages, sector, eye_to_world)
        passages, eye_to_world = passages.of(eye.space), eye.pose
    return Standpoint(passages, eye_to_world, viewer.depth_of(camera))


def shows(view: Space, space: Space) -> bool:
    return view.warp is space.warp and view.sector in (outlook.EVERY, space.sector)


def pick(origin: Point, direction: Point, *, on_floor: bool) -> Spot | None:
    """What the current viewport shows along one of its rays."""
    standpoint = current()
    space = standpoint.passages.space
    eye = maps.apply(space.to_world, standpoint.eye_to_world[:3, 3])
    is_parallel = bpy.context.region_data.view_perspective == "ORTHO"
    return questions.seen_along(
        origin,
        direction,
        on_floor=on_floor,
        sector=None if space.sector == outlook.EVERY else space.sector,
        eye=None if is_parallel else eye,
        depth=standpoint.depth,
    )
