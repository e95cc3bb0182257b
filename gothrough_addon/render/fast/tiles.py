"""How each view of a tree is projected onto its tile, worked out for all views at once."""

import numpy as np

from ...core.geometry import maps
from ...core.visibility import view_rows
from ...core.visibility.tree import VisibilityTree

_CORNERS = maps.array(((0, 0), (0, 1), (1, 0), (1, 1)))


class Tiles:
    """By row of the tree. A tile of `sizes` pixels shows the screen from `corners` on."""

    def __init__(self, tree: VisibilityTree) -> None:
        rows, lens = tree.rows, tree.lens
        self.coarseness = rows["coarseness"]
        self.corners, ends = view_rows.pixel_bounds(rows)
        self.sizes = np.ceil((ends - self.corners) / self.coarseness[:, None])
        spans = self.sizes * self.coarseness[:, None]
        planes, far = rows["planes"][:, view_rows.CLIP], rows["far"]
        self.is_oblique = rows["level"] > 0
        if lens.perspective and len(rows) > 1:
            # An oblique near plane loses all depth precision as the eye nears it; shaders then cut.
            behind = -planes[1:, 3] / np.sqrt((planes[1:, :3] ** 2).sum(axis=1))
            spots = self.corners[1:, None] + spans[1:, None] * _CORNERS
            near = view_rows.nearness(rows["portal"][1:], lens)
            nearest = ((spots * near[:, None, :2]).sum(axis=2) + near[:, 2:]).max(axis=1)
            self.is_oblique[1:] = (behind > lens.near) & (nearest * lens.near < 1.0)

        xy, w = lens.eye_to_pixel[:2], lens.eye_to_pixel[2]
        matrices = self.eye_to_clip = np.zeros((len(rows), 4, 4))
        matrices[:, :2] = (xy - w * self.corners[:, :, None]) * (2.0 / spans)[:, :, None] - w
        matrices[:, 3] = w
        depth, total = far - lens.near, far + lens.near
        matrices[:, 2, 2] = -total / depth if lens.perspective else -2.0 / depth
        matrices[:, 2, 3] = -2.0 * far * lens.near / depth if lens.perspective else -total / depth

        # As `Lens.oblique`.
        along = planes @ lens.pixel_to_eye
        farthest = (along[:, :2] * (self.corners + spans * (along[:, :2] > 0.0))).sum(axis=1)
        farthest += along[:, 2] + along[:, 3] * (1.0 / far if lens.perspective else -far)
        oblique = planes * (2.0 / np.maximum(farthest, 1e-12))[:, None] - w
        matrices[self.is_oblique, 2] = oblique[self.is_oblique]
        self.world_to_clip = matrices @ rows["world_to_eye"]
