"""What the painters that have Blender draw each view share."""

from dataclasses import dataclass

from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.view import View
from ..fast.forward import ForwardRenderer
from ..frame_input import FrameInput
from ..gpu.pool import RenderTexture, RenderTexturePool
from .blender_view import BlenderView
from .stand_ins import StandIns

#: In a view of fewer pixels across than the first, a portal that is narrower by less than the
#: second leaves no clean pixel around it.
_SMALL_VIEW, _THIN_BORDER = 96, 5


def can_mend(view: View) -> bool:
    """Mending moves colours outwards by a pixel, which would add up down an endless corridor."""
    _, _, width, height = view.rect
    if view.doorway is None or max(width, height) >= _SMALL_VIEW * view.coarseness:
        return bool(view.children)
    borders = (max(width - c.rect.width, height - c.rect.height) for c in view.children)
    return any(border >= _THIN_BORDER * view.coarseness for border in borders)


@dataclass(frozen=True)
class BlenderPainter:
    """A painter that has Blender draw each view.

    `forward` lays down depth where Blender leaves none.
    """

    inputs: FrameInput
    pool: RenderTexturePool
    forward: ForwardRenderer
    blender: BlenderView
    stand_ins: StandIns

    def draw(
        self,
        view: View,
        into: RenderTexture,
        space_to_eye: Array,
        eye_to_clip: Array,
        clip: Array | None = None,
    ) -> None:
        """Blender has only the world's coordinates, so the stretch of a warp goes to the eye."""
        stretch = view.space.from_world
        clip = None if clip is None else maps.unit_plane(clip @ stretch)
        with self.stand_ins.arranged(view):
            self.blender.draw(into, space_to_eye @ stretch, eye_to_clip, clip)
