"""Drawing any projection with an EEVEE that insists on the viewport's own.

The viewport is lent the nearest lens and clip range that it can have. What is left, a shear and
a squeeze, goes into the view matrix. More than that there would upset EEVEE's culling of lamps.
"""

from bpy.types import RegionView3D, SpaceView3D

from ...blender.overrides import Overrides
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.visibility.lens import Lens, depth_row

#: The viewport's sensor is 72 mm across its longer side.
_HALF_SENSOR = 36.0


def lend(
    overrides: Overrides,
    space: SpaceView3D,
    data: RegionView3D,
    wanted: Array,
    size: tuple[int, int],
) -> tuple[Array, Array]:
    """Gives the viewport's projection now, and the map of eye space that makes it `wanted`."""
    across, up = (max(size) / side / _HALF_SENSOR for side in size)
    lens = Lens.of(wanted, *size)
    if not lens.perspective:
        overrides.set(data, view_perspective="ORTHO")
        focus, half = space.lens / data.view_distance, space.clip_end / 2.0
        rows = depth_row(-half, half, False), (0, 0, 0, 1)
        own = maps.array(((focus * across, 0, 0, 0), (0, focus * up, 0, 0), *rows))
        return own, maps.inverse(own) @ wanted

    overrides.set(data, view_perspective="PERSP")
    focus = float(max(wanted[0, 0] / across, wanted[1, 1] / up))
    overrides.set(space, lens=focus, clip_start=lens.near, clip_end=lens.far)
    rows = depth_row(space.clip_start, space.clip_end, True), (0, 0, -1, 0)
    own = maps.array(((space.lens * across, 0, 0, 0), (0, space.lens * up, 0, 0), *rows))
    sides = (0, 1, 3)
    rest = maps.IDENTITY.copy()
    rest[:3, :3] = maps.inverse(own[sides, :3]) @ wanted[sides, :3] * (space.clip_start / lens.near)
    return own, rest
