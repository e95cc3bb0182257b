"""The benchmark's results as text. The tables are valid Markdown."""

from collections.abc import Sequence

from .frames import Cost
from .motion import STEP_CASES
from .results import BenchResults, BenchRow, Target

_COSTS = ("ms", "CPU ms", "Views", "Triangles", "Buffers MiB")


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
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
    return markdown((title, *_COSTS, "Paper's way ms", "Its triangles"), cells)


def of_targets(targets: Sequence[Target]) -> str:
    rows = [
        [
            target.name,
            f"{target.value:.3g}" if target.value < 1000 else f"{target.value:,.0f}",
            f"{'at most' if target.at_most else 'at least'} {target.limit:g}",
            "yes" if target.met else "NO",
        ]
        for target in targets
    ]
    return markdown(("Target", "Measured", "Limit", "Met"), rows)


def sections(results: BenchResults) -> dict[str, str]:
    """Each table by name."""
    width, height = results.size
    steps = [[*map(str, STEP_CASES[key]), f"{ms:.1f}"] for key, ms in results.steps.items()]
    scenes = [[name, *_cells(cost)] for name, cost in results.scenes.items()]
    cycles = f"Cycles' Ray Portal at depth 64 and one sample: {results.depth[-1].cycles_ms:.0f} ms."
    return {
        "machine": "Blender {blender}; {renderer}; {system}.".format(**results.machine)
        + f"\n{width}×{height}, median of {results.frames} frames.",
        "depth": f"{_experiment('Depth', results.depth)}\n\n{cycles}",
        "portals": _experiment("Portals", results.portals),
        "scenes": markdown(("Scene", *_COSTS), scenes),
        "steps": markdown(("Props", "Rooms", "Steps for each update", "ms a step"), steps),
        "targets": of_targets(results.targets),
    }


def text(results: BenchResults) -> str:
    return "\n\n".join(sections(results).values())
