"""Narrowing one view's portals to exactly what walls and nearer portals leave of them."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from ..geometry import polygons
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.polygons import Polygon
from ..geometry.spaces import SKIN
from ..geometry.spatial_index import SpatialIndex
from ..portals.passage import Passage
from .lens import Lens
from .occlusion import Occluders, thoroughness
from .view import View

#: After this many portals in one view, find out how far the walls let it see at all.
_FEW_PORTALS = 6
#: A little more than the skin by which a warp's faces stand outside its box.
_MOUTH = 1.25 * SKIN


@dataclass(frozen=True)
class ProjectedPortal:
    """A portal in a view. `box` is the rectangle of pixels round it."""

    view: View
    passage: Passage
    surface: Array
    nearness: Array
    box: tuple[float, ...]

    @cached_property
    def outline(self) -> Polygon:
        """On the screen, within the view's window. It may be empty."""
        view = self.view
        visible = polygons.clip(self.passage.entry.hull, (view.planes @ self.surface).tolist())
        outline = polygons.project(visible, (view.world_to_pixel @ self.surface).tolist())
        return outline if visible and polygons.area(outline) >= 1e-6 else []

    @cached_property
    def distance(self) -> float:
        return span_of(self.view.lens, self.outline, self.nearness)[0]


def covers(portals: Collection[ProjectedPortal]) -> Iterator[tuple[Polygon, Array]]:
    """The outline and nearness of those that hide what is behind them."""
    convex = (portal for portal in portals if len(portal.passage.entry.parts) == 1)
    return ((portal.outline, portal.nearness) for portal in convex if portal.outline)


def horizon(
    view: View,
    walls: SpatialIndex[MeshInstance],
    margin: float,
    portals: Collection[ProjectedPortal],
    doubted: Collection[ProjectedPortal] = (),
) -> float:
    """A distance beyond which nothing shows within `margin` pixels of a view's window.

    `portals` are known to show. The `doubted` count only where no wall is nearer.
    """
    occluders = Occluders(view, walls, 2e-3 * polygons.area(view.window))
    return occluders.horizon(margin, covers(portals), covers(doubted))


def windows(
    view: View,
    portals: Mapping[int, ProjectedPortal],
    asked: Collection[int],
    read_walls: Callable[[], SpatialIndex[MeshInstance]] | None,
) -> dict[int, Polygon]:
    """The convex window of each of the `asked` portals, which is empty if it is hidden."""
    found = {row: portals[row].outline for row in asked}
    order = sorted((row for row in asked if found[row]), key=lambda row: portals[row].distance)
    if read_walls is None or not order:
        return found
    walls = read_walls().of(view.space)
    least = min(
        polygons.area(found[row]) * thoroughness(portals[row].passage).least_share for row in order
    )
    occluders, farthest = Occluders(view, walls, least), view.far
    shown = [portal for row, portal in portals.items() if row not in found]
    for rank, row in enumerate(order):
        if rank == _FEW_PORTALS and len(order) > 2 * _FEW_PORTALS:
            farthest = horizon(view, walls, 0.0, shown)
        portal, parts = portals[row], []
        if portal.distance <= farthest:
            x0, y0, x1, y1 = portal.box
            over = [
                p for p in shown if p.box[0] < x1 > x0 < p.box[2] and p.box[1] < y1 > y0 < p.box[3]
            ]
            care = thoroughness(portal.passage)
            parts = occluders.visible(portal.outline, portal.nearness, covers(over), care)
        if not parts or _is_in_mouth(view, portal, parts):
            found[row] = []
        else:
            found[row] = parts[0] if len(parts) == 1 else polygons.hull(p for q in parts for p in q)
            shown.append(portal)
    return found


def _is_in_mouth(view: View, portal: ProjectedPortal, parts: list[Polygon]) -> bool:
    """Whether all that shows of a warp's side is the strip between its way in and its lining.

    The stretched copy has the lining's end too, so the strip needs no view of its own.
    """
    if not (view.space.warp and portal.passage.warp and view.doorway and view.doorway.passage.warp):
        return False
    depth = _MOUTH * max(float(view.space.warp.stretch.max()), 1.0)
    plane = view.doorway.passage.exit.plane - (0.0, 0.0, 0.0, depth)
    row = plane @ view.eye_to_world @ view.lens.pixel_to_eye
    beyond = (row[:3] + row[3] * portal.nearness).tolist()
    return all(polygons.extremes(part, beyond)[1] <= 0.0 for part in parts)


def span_of(lens: Lens, polygon: Polygon, near: Array) -> tuple[float, float]:
    """The least and greatest distance of a plane within a polygon on the screen."""
    least, most = polygons.extremes(polygon, near.tolist())
    return (1.0 / max(most, 1e-9), 1.0 / max(least, 1e-9)) if lens.perspective else (-most, -least)
