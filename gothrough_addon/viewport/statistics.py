"""What the last frame cost."""

from dataclasses import dataclass

import bpy

from ..core.visibility import view_rows
from ..render import view_space
from ..render.budget import STEPS
from ..render.frame_input import FrameInput
from ..settings import properties

_MOST_TREE_LINES = 12


@dataclass(frozen=True)
class Statistics:
    """A frame's time, size and visibility tree, for the Statistics overlay."""

    #: The seconds of each stage.
    laps: dict[str, float]
    views: int
    triangles: int
    buffer_bytes: int
    #: Portals that show their fill, and the step of coarseness, because of the budget.
    cut: int
    step: int
    tree: tuple[str, ...]

    @classmethod
    def of(cls, inputs: FrameInput, buffer_bytes: int, step: int) -> "Statistics":
        tree, shown = inputs.tree, properties.scene_settings(bpy.context.scene).show_statistics
        counts = tree.views, inputs.triangles, buffer_bytes, tree.cut, step
        return cls(inputs.watch.laps, *counts, _tree_lines(inputs) if shown else ())

    @property
    def seconds(self) -> float:
        return sum(self.laps.values())

    @property
    def degraded(self) -> bool:
        return bool(self.cut or self.step)

    def lines(self) -> list[str]:
        lines = [
            f"{1.0 / max(self.seconds, 1e-4):.1f} fps  ({self.seconds * 1e3:.0f} ms)",
            "   ".join(f"{stage} {seconds * 1e3:.1f}" for stage, seconds in self.laps.items()),
            f"Views {self.views}   Triangles {self.triangles:,}   "
            f"Buffers {self.buffer_bytes / 2**20:.1f} MiB",
        ]
        if self.cut:
            lines.append(f"Budget: fill shown in {self.cut} portal{'s' * (self.cut > 1)}")
        if self.step:
            main, minor = STEPS[self.step]
            lines.append(f"Budget: resolution 1/{main}, small deep portals 1/{minor}")
        return lines + list(self.tree)


def _tree_lines(inputs: FrameInput) -> tuple[str, ...]:
    """The first views, each followed by those that are seen in it."""
    rows, roles, lines = inputs.tree.rows, inputs.level.roles, []
    low, high = view_rows.pixel_bounds(rows)
    waiting = (rows["parent"] == 0).nonzero()[0][1:].tolist()[::-1]
    while waiting and len(lines) < _MOST_TREE_LINES:
        row = waiting.pop()
        waiting += (rows["parent"] == row).nonzero()[0].tolist()[::-1]
        passage = inputs.tree.table.passages[rows["passage"][row]]
        name = roles.name(view_space.object_key(passage.entry_key))
        if passage.warp is not None:
            link = f"{'Into' if passage.exit_space.warp else 'Out of'} {name}"
        else:
            link = name if passage.is_mirror else f"{name} → {roles.name(passage.exit_key)}"
        size = "{:.0f}×{:.0f}".format(*(high - low)[row]) if rows["open"][row] else "fill"
        lines.append(f"{'· ' * (rows['level'][row] - 1)}{link}  {size}")
    rest = len(rows) - 1 - len(lines)
    return (*lines, *[f"and {rest} more"] * (rest > 0))
