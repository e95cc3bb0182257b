"""A portal's triangles on the canvas of the view that it is in, and its fill."""

from collections.abc import Sequence

from ..core.geometry import maps, polygons
from ..core.geometry.maps import Array
from ..core.portals.passage import Passage
from ..core.visibility.view import View, ViewEntry
from ..sync import images
from ..sync.records import Fill
from .frame_input import FrameInput
from .gpu import canvas as flat
from .gpu import shaders
from .gpu.canvas import Canvas, Corners
from .gpu.image_textures import image_texture

#: A few steps of a 24-bit depth buffer, by which a portal beats the wall that it lies on.
#: A warp's face gives way by as much, or from afar it would open the walls that line it.
DEPTH_BIAS = 1.5e-6
_NEAREST = -1.0 + 1e-7
#: Marks a portal's pixels for `portal_edge.glsl`.
PORTAL_ALPHA = 0.5
#: And those of a fill that `repeating.py` may replace.
_FILL_ALPHA = 126.0 / 255.0


def outline(passage: Passage, to_clip: Array, limits: Sequence[Sequence[float]]) -> Corners:
    """An entry's triangles, clipped in float64. `to_clip` and `limits` are for its `(x, z, 1)`.

    What is nearer than the near plane is flattened onto it, where the GPU would cut it away.
    That does the work of the box that the paper puts behind each portal.
    """
    x, y, z, w = to_clip
    sides = [(w * 1.01 + side).tolist() for side in (x, -x, y, -y)]
    near, rows = (z + w).tolist(), to_clip.tolist()
    bias = DEPTH_BIAS if passage.opens_wall else -DEPTH_BIAS
    triangles: list[tuple[float, float, float]] = []
    for part in passage.entry.parts:
        visible = polygons.clip(part, [*sides, *limits])
        for piece in polygons.split(visible, near) if visible else ():
            triangles += flat.fan(_project(piece, rows, bias))
    return triangles


def _project(polygon: polygons.Polygon, rows: list[list[float]], bias: float) -> Corners:
    corners = []
    for u, v in polygon:
        x, y, z, w = [a * u + b * v + c for a, b, c in rows]
        w = max(w, 1e-12)
        corners.append((x / w, y / w, min(max(z / w - bias, _NEAREST), 1.0)))
    return corners


def fill_colour(inputs: FrameInput, own: Fill) -> tuple[float, ...]:
    return *inputs.display.shown(own.colour), _FILL_ALPHA if inputs.repeats else PORTAL_ALPHA


def fill(
    inputs: FrameInput, triangles: Corners, view: View, canvas: Canvas, doorway: ViewEntry
) -> None:
    """Draw what a portal shows in place of a view."""
    own, display = inputs.fills[doorway.passage.entry_key], inputs.display
    if images.find(own.image) is None:
        flat.fill(triangles, fill_colour(inputs, own))
        return
    entry = doorway.passage.entry
    uv_to_outline = ((entry.width, 0, -entry.width / 2), (0, entry.height, 0), (0, 0, 1))
    uv_to_screen = view.world_to_pixel @ doorway.surface @ maps.array(uv_to_outline)
    display.bind(shaders.paste("IMAGE", *display.flags))
    flat.paste(
        triangles,
        image_texture(own.image),
        (1, 1),
        maps.inverse(uv_to_screen) @ canvas.pixel_to_screen,
        "IMAGE",
        *display.flags,
        tint=(*(display.exposure,) * 3, PORTAL_ALPHA),
    )
