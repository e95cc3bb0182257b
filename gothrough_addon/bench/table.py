"""The benchmark's results as text. The tables are valid Markdown."""

from collections.abc import Sequence

from .frames import Cost
from .results import BenchResults, BenchRow

_COSTS = ("ms", "CPU ms", "Views", "Triangles", "Buffers MiB")


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    widths = [max(len(row[i]) for row in (header, *rows)) for i in range(len(header))]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]

    def line(row: Sequence[str]) -> str:
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        return f"| {' | '.join([row[0].ljust(widths[0]), *cells[1:]])} |"

    return "\n".join(map(line, (header, rule, *rows)))


def _cells(cost: Cost) -> list[str]:
    counts = str(cost.views), f"{cost.triangles:,}", f"{cost.buffer_bytes / 2**20:.1f}"
    return [f"{cost.ms:.1f}", f"{cost.cpu_ms:.1f}", *counts]


def _experiment(title: str, rows: list[BenchRow]) -> str:
    cells = [
        [str(row.count), *_cells(row.ours), f"{row.paper.ms:.0f}", f"{row.paper.triangles:,}"]
        for row in rows
    ]
    return _table((title, *_COSTS, "Paper's way ms", "Its triangles"), cells)


def text(results: BenchResults) -> str:
    width, height = results.size
    targets = [
        [
            target.name,
            f"{target.value:.3g}",
            f"{'at most' if target.at_most else 'at least'} {target.limit:g}",
            "yes" if target.met else "NO",
        ]
        for target in results.targets
    ]
    return "\n\n".join(
        (
            "Blender {blender}; {renderer}; {system}.".format(**results.machine)
            + f"\n{width}×{height}, median of {results.frames} frames.",
            _experiment("Depth", results.depth),
            f"Cycles' Ray Portal at depth 64 and one sample: {results.depth[-1].cycles_ms:.0f} ms.",
            _experiment("Portals", results.portals),
            _table(("Scene", *_COSTS), [[k, *_cells(v)] for k, v in results.scenes.items()]),
            _table(("Step", "ms"), [[k, f"{v:.1f}"] for k, v in results.steps.items()]),
            _table(("Target", "Measured", "Limit", "Met"), targets),
        )
    )
