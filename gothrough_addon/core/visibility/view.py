"""One node of the visibility tree: what the eye sees through a chain of portals."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.polygons import Polygon
from ..geometry.spaces import OPEN, Space
from ..portals.passage import Passage
from .lens import Lens, Rect

#: Pixels by which a window is widened for culling: more than a rasteriser's rounding.
_SLACK = 0.05


@dataclass(frozen=True)
class ViewEntry:
    """How a view is reached: the passage, and its 4×3 surface as placed in the parent's world."""

    passage: Passage
    surface: Array


@dataclass(eq=False)
class View:
    """What the eye sees through one chain of portals: a node of the visibility tree.

    Distances (`near`, `far`, `span`) are along the eye's axis, in the root's units.

    `window` is the convex part of the screen that the view can show in, in pixels, and `span` the
    range of distances of the portal there. Only what is in front of `clip_plane` belongs to the
    view. A view that is not `open` shows its portal's fill.
    """

    lens: Lens
    eye_to_world: Array
    world_to_eye: Array
    window: Polygon
    rect: Rect
    near: float
    far: float
    #: The portals that it is seen through, which the faces of warps are not among.
    depth: int = 0
    #: What it shows, and whose coordinates its "world" has.
    space: Space = OPEN
    #: The same in every frame for the same chain of portals.
    path: int = 0
    span: tuple[float, float] = (0.0, 0.0)
    clip_plane: Array | None = None
    doorway: ViewEntry | None = None
    open: bool = True
    #: Screen pixels per buffer pixel, along each axis.
    coarseness: int = 1
    children: list["View"] = field(default_factory=list)

    @classmethod
    def root(cls, lens: Lens, eye_to_world: Array, space: Space = OPEN) -> "View":
        window = polygons.rectangle(0.0, 0.0, lens.width, lens.height)
        world_to_eye = maps.inverse(eye_to_world)
        return cls(
            lens, eye_to_world, world_to_eye, window, lens.screen, lens.near, lens.far, space=space
        )

    @property
    def eye(self) -> Array:
        return self.eye_to_world[:3, 3]

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether it is seen in an odd number of mirrors, which reverses every face's winding."""
        x, y, z = self.eye_to_world[:3, :3]
        return bool(maps.cross(x, y) @ z < 0.0)

    @cached_property
    def world_to_pixel(self) -> Array:
        return self.lens.eye_to_pixel @ self.world_to_eye

    def nearer_than(self, distance: float) -> Array:
        """The world plane that has in front of it all that is nearer than `distance`."""
        return self.world_to_eye[2] + self.world_to_eye[3] * distance

    @cached_property
    def depth_planes(self) -> Array:
        """The world planes between which a portal counts.

        The near plane of a perspective lens is not among them: the eye may touch a portal.
        """
        planes = [self.nearer_than(self.far)]
        if self.clip_plane is not None:
            planes.append(self.clip_plane)
        elif not self.lens.perspective:
            planes.append(-self.nearer_than(self.near))
        return np.array(planes)

    def frustum(self, margin: float) -> Array:
        """Unit world planes around all that can show within `margin` pixels of the window."""
        x0, y0, x1, y1 = polygons.bounds(self.window)
        box = [(1, 0, margin - x0), (-1, 0, x1 + margin), (0, 1, margin - y0), (0, -1, y1 + margin)]
        edges = maps.array(box + polygons.sides(self.window, margin))
        planes = np.concatenate((edges @ self.world_to_pixel, self.depth_planes))
        return planes / np.sqrt(np.einsum("ij,ij->i", planes[:, :3], planes[:, :3]))[:, None]

    @cached_property
    def planes(self) -> Array:
        return self.frustum(_SLACK)
