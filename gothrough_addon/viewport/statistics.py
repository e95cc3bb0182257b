"""What the last frame cost, and the overlay that shows it."""

from dataclasses import dataclass

import blf
import bpy
import gpu

from ..core.visibility.lens import Rect
from ..core.visibility.view import View
from ..render import view_space
from ..render.budget import STEPS
from ..render.frame_input import FrameInput
from ..render.gpu import canvas
from . import overlay_layer

_MOST_TREE_LINES = 12


@dataclass(frozen=True)
class Statistics:
    seconds: float
    views: int
    triangles: int
    buffer_bytes: int
    #: Portals that show their fill, and the step of coarseness, because of the budget.
    cut: int
    step: int
    tree: tuple[str, ...]

    @classmethod
    def of(cls, inputs: FrameInput, seconds: float, buffer_bytes: int, step: int) -> "Statistics":
        tree, roles = inputs.tree, inputs.level.roles
        levels = {tree.root: 0}
        for view in tree:
            levels |= dict.fromkeys(view.children, levels[view] + 1)

        def line(view: View) -> str:
            assert view.doorway is not None
            passage = view.doorway.passage
            name = roles.name(view_space.object_key(passage.entry_key))
            if passage.is_warp_face:
                link = f"{'Into' if passage.exit_space.warp else 'Out of'} {name}"
            else:
                link = name if passage.is_mirror else f"{name} → {roles.name(passage.exit_key)}"
            size = f"{view.rect.width}×{view.rect.height}" if view.open else "fill"
            return f"{'· ' * (levels[view] - 1)}{link}  {size}"

        nodes = list(tree)[1:]
        lines = [line(view) for view in nodes[:_MOST_TREE_LINES]]
        if len(nodes) > len(lines):
            lines.append(f"and {len(nodes) - len(lines)} more")
        return cls(
            seconds, tree.views, inputs.triangles, buffer_bytes, tree.cut, step, tuple(lines)
        )

    @property
    def degraded(self) -> bool:
        return bool(self.cut or self.step)

    def lines(self) -> list[str]:
        lines = [
            f"{1.0 / max(self.seconds, 1e-4):.1f} fps  ({self.seconds * 1e3:.0f} ms)",
            f"Views {self.views}   Triangles {self.triangles:,}   "
            f"Buffers {self.buffer_bytes / 2**20:.1f} MiB",
        ]
        if self.cut:
            lines.append(f"Budget: fill shown in {self.cut} portal{'s' * (self.cut > 1)}")
        if self.step:
            main, minor = STEPS[self.step]
            lines.append(f"Budget: resolution 1/{main}, small deep portals 1/{minor}")
        return lines + list(self.tree)


def write(lines: list[str]) -> None:
    """Write on a dark card at the bottom of the current region, clear of toolbar and redo panel."""
    if not lines:
        return
    context = bpy.context
    scale = context.preferences.system.ui_scale
    pitch, margin = 17.0 * scale, 8.0 * scale
    left = max((r.width for r in context.area.regions if r.type == "TOOLS"), default=0) + margin
    panels = (r for r in context.area.regions if r.type == "HUD" and r.height > 1)
    bottom = max((r.y + r.height - context.region.y for r in panels), default=0) + margin
    blf.size(0, 11.0 * scale)
    width = max(blf.dimensions(0, line)[0] for line in lines) + 2.0 * margin
    card = Rect(round(left), round(bottom), round(width), round(pitch * len(lines) + margin))
    gpu.state.blend_set("ALPHA")
    canvas.paint(overlay_layer.covering(card), (0.0, 0.0, 0.0, 0.9))
    gpu.state.blend_set("NONE")

    blf.color(0, 1.0, 1.0, 1.0, 1.0)
    for row, line in enumerate(reversed(lines)):
        blf.position(0, left + margin, bottom + margin + row * pitch, 0.0)
        blf.draw(0, line)
