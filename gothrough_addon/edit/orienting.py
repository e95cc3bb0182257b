"""Storing which way is up on a portal, and keeping that true while its mesh is edited."""

from contextlib import suppress

from bpy.app import handlers
from bpy.types import Depsgraph, Object, Scene

from ..blender.registry import Hooks
from ..core.geometry.maps import Array
from ..core.portals import opening
from ..errors import UserError
from ..settings import orientation, properties
from ..sync.openings import read_surface


def orient(obj: Object, depsgraph: Depsgraph, up: Array | None = None) -> None:
    """Set which way is up on a flat mesh: by default towards the sky. Raises as `read_opening`."""
    to_world, points, triangles, normal = read_surface(obj, depsgraph)
    up = opening.upright(normal, to_world[:3, 1]) if up is None else up
    up = opening.fit(triangles, normal, up).frame[:3, 2]
    orientation.remember(properties.portal(obj), to_world, points, normal, up)


def _renew_orientations(_scene: Scene, depsgraph: Depsgraph) -> None:
    # An export or a bake reports a graph of its own, with other modifiers, from any thread.
    for update in depsgraph.updates if depsgraph.mode == "VIEWPORT" else ():
        if (
            update.is_updated_geometry
            and isinstance(obj := update.id.original, Object)
            and properties.is_portal(obj)
            and obj.mode == "OBJECT"
            and not (obj.library or obj.override_library)
        ):
            # A broken portal is reported by the table, and keeps what it knew.
            with suppress(UserError):
                to_world, points, _, normal = read_surface(obj, depsgraph)
                known = properties.portal(obj), to_world, points, normal
                up = orientation.recall(*known)
                if orientation.is_stale(*known, up):
                    orientation.remember(*known, up)


_hooks = Hooks((_renew_orientations, handlers.depsgraph_update_post))
register, unregister = _hooks.add, _hooks.remove
