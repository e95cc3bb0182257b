"""Whether walls keep a beam from ever reaching its portal."""

from collections.abc import Sequence

import numpy as np

from ..geometry import maps, polygons
from ..geometry.maps import Array
from ..geometry.meshes import MeshInstance
from ..geometry.spatial_index import SpatialIndex
from .beams import Beam, to_outline
from .lens import Lens, depth_row
from .occlusion import Occluders, nearness, thoroughness
from .view import View

_PIXELS = 256
_NEAR, _FAR = 1e-3, 1e3


def approach(beam: Beam) -> Array:
    """World planes round a beam's way to the entry that it goes through."""
    assert beam.parent is not None
    assert beam.passage is not None
    return np.vstack((beam.parent.planes(beam.sides), beam.passage.entry.plane))


def is_walled_off(beam: Beam, walls: Sequence[MeshInstance]) -> bool:
    """Looks at the beam's window from the lamp, as the visibility tree looks at a portal."""
    if not walls or beam.parent is None or beam.passage is None or beam.window is None:
        return False
    entry, to_lamp = beam.passage.entry, beam.parent.world_to_lamp
    x, y, w = to_outline(to_lamp @ entry.surface, beam.parallel) @ to_lamp
    x0, y0, x1, y1 = polygons.bounds(beam.window)
    # The window's box fills the screen. Its plane is one unit away, or for a sun at the eye.
    across, up = x - w * (x0 + x1) / 2.0, y - w * (y0 + y1) / 2.0
    world_to_eye = np.array((across, up, entry.plane if beam.parallel else -w, maps.IDENTITY[3]))
    near = -_FAR if beam.parallel else _NEAR
    rows = (2.0 / (x1 - x0), 0, 0, 0), (0, 2.0 / (y1 - y0), 0, 0)
    last = (0, 0, 0, 1) if beam.parallel else (0, 0, -1, 0)
    eye_to_clip = maps.array((*rows, depth_row(near, _FAR, not beam.parallel), last))
    view = View.root(Lens(eye_to_clip, _PIXELS, _PIXELS, near, _FAR), maps.inverse(world_to_eye))
    view.clip_plane = beam.parent.start

    window = polygons.project(beam.window, (view.world_to_pixel @ entry.surface).tolist())
    behind = nearness(view, entry.plane @ view.eye_to_world)
    return not Occluders(view, SpatialIndex(walls), 0.0).visible(
        window, behind, (), thoroughness(beam.passage)
    )
