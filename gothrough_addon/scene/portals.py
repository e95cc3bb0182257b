"""Reading portals and their links."""

import numpy as np
from bpy.types import Depsgraph, Object

from ..space import maps, opening
from ..space.maps import Array
from ..space.opening import Opening
from ..space.passage import Passage, Passages
from . import orientation, properties
from .changes import Changes
from .convert import gather, to_array
from .records import Fill, Problem
from .roster import Roster

MOST_FACES = 2000


def _read_surface(obj: Object, depsgraph: Depsgraph) -> tuple[Array, Array, Array, Array]:
    """A mesh's matrix, and its vertices, triangles and normal in the world."""
    if obj.type != "MESH":
        raise ValueError("is not a mesh")
    evaluated = obj.evaluated_get(depsgraph)
    to_world = to_array(evaluated.matrix_world)
    data = evaluated.to_mesh()
    try:
        if len(data.polygons) > MOST_FACES:
            raise ValueError(f"has more than the limit of {MOST_FACES} faces")
        data.calc_loop_triangles()
        points = maps.apply(to_world, to_array(gather(data.vertices, "co", np.float32, 3)))
        triangles = points[gather(data.loop_triangles, "vertices", np.int32, 3)]
    finally:
        evaluated.to_mesh_clear()
    normal = opening.facing(triangles)
    # Blender shows a mirrored object's normals on the side where they were.
    return to_world, points, triangles, -normal if np.linalg.det(to_world) < 0.0 else normal


def read_opening(obj: Object, depsgraph: Depsgraph) -> Opening:
    """Raises `ValueError` with the end of a sentence about the object, such as "is not flat"."""
    to_world, points, triangles, normal = _read_surface(obj, depsgraph)
    up = orientation.recall(properties.portal(obj), to_world, points, normal)
    return opening.fit(triangles, normal, up)


def orient(obj: Object, depsgraph: Depsgraph, up: Array | None = None) -> None:
    """Set which way is up on a flat mesh: by default towards the sky. Raises as `read_opening`."""
    to_world, points, triangles, normal = _read_surface(obj, depsgraph)
    up = opening.upright(normal, to_world[:3, 1]) if up is None else up
    up = opening.fit(triangles, normal, up).frame[:3, 2]
    orientation.remember(properties.portal(obj), to_world, points, normal, up)


class PortalTable:
    """A scene's working links, and what is wrong with the others."""

    def __init__(self) -> None:
        self.passages = Passages()
        self.openings: dict[int, Opening] = {}
        self.fills: dict[int, Fill] = {}
        self.problems: list[Problem] = []
        self._shapes: dict[int, Opening | str] = {}
        self._shown: set[int] = set()
        self._roster_version = -1

    def update(self, roster: Roster, depsgraph: Depsgraph, changes: Changes) -> None:
        recast = self._roster_version != roster.version
        touched = changes.touched & roster.portals.keys()
        shown = self._shown
        if changes.visibility or recast or touched:
            shown = {key for key, obj in roster.portals.items() if obj.visible_get()}
        if not (recast or touched or shown != self._shown):
            return
        self._roster_version, self._shown = roster.version, shown

        kept = {key: shape for key, shape in self._shapes.items() if key not in touched}
        self._shapes = {key: kept.get(key) or _try(roster.portals[key], depsgraph) for key in shown}
        self.openings = {k: v for k, v in self._shapes.items() if isinstance(v, Opening)}
        self.fills, self.problems = {}, []
        passages = []
        for key, obj in roster.portals.items():
            if key in shown and (passage := self._link(key, obj, roster)) is not None:
                passages.append(passage)
                settings = properties.portal(obj)
                self.fills[key] = Fill(tuple(settings.fill_color), settings.fill_image)
        self.passages = Passages(passages)

    def _link(self, key: int, obj: Object, roster: Roster) -> Passage | None:
        entry, settings = self._shapes[key], properties.portal(obj)
        if isinstance(entry, str):
            self._report(obj, entry)
            return None
        target = settings.destination
        if target is None:
            if settings.linked:
                self._report(obj, "leads to a portal that was deleted")
            return None
        exit_key = target.session_uid
        if exit_key not in roster.objects:
            self._report(obj, f'leads to "{target.name}", which is not in the scene')
        elif exit_key not in roster.portals:
            self._report(obj, f'leads to "{target.name}", which is not a portal')
        elif (exit := self.openings.get(exit_key)) is not None:
            known = self.passages.entered_at(key)
            if known is not None and known.entry is entry and known.exit is exit:
                return known
            return Passage.between(key, exit_key, entry, exit)
        return None

    def _report(self, obj: Object, fault: str) -> None:
        self.problems.append(Problem("ERROR", f'Portal "{obj.name}" {fault}', (obj,)))


def _try(obj: Object, depsgraph: Depsgraph) -> Opening | str:
    try:
        return read_opening(obj, depsgraph)
    except ValueError as error:
        return str(error)
