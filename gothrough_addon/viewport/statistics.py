"""What the last frame cost."""

from dataclasses import dataclass

from ..core.visibility.view import View
from ..render import view_space
from ..render.budget import STEPS
from ..render.frame_input import FrameInput

_MOST_TREE_LINES = 12


@dataclass(frozen=True)
class Statistics:
    """A frame's time, size and visibility tree, for the Statistics overlay."""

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
            if passage.warp:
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
