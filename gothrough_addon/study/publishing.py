"""A study of conditions as one web page."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import bpy

from .. import interrupts
from ..blender import libraries
from ..checks.map.reading import read_plan
from ..errors import UserError
from ..output.web.publishing import PageContent, pack_level, write_page
from ..sync.cache import current_level
from ..texts import quoted
from . import bundle, experiment
from .experiment import Experiment
from .runner import conditions, workspace
from .runner.tracker import map_of


def publish_study(source: Path, output: Path) -> list[str]:
    """Replaces the open file. Gives a warning for each thing that the page leaves out."""
    study = experiment.read(source)
    if not isinstance(study, Experiment):
        raise UserError(
            f'"{source}" has guided tasks in the editor; only a study of conditions can be a page'
        )
    return write_page(output, lambda: _pack(study))


def _pack(study: Experiment) -> PageContent:
    levels: list[bytes] = []
    warnings: list[str] = []
    maps: list[list[dict[str, Any]]] = []
    for condition in study.conditions:
        interrupts.check()
        conditions.show(study, condition)
        with workspace.in_window():
            for task in conditions.tasks_of(study, condition).values():
                conditions.watch_zone(task, bpy.context.scene)
            packed = pack_level()
            maps.append(_maps() if "routes" in study.records else [])
        levels += packed.levels
        left_out = (*libraries.missing(), *packed.warnings)
        warnings += [f"Condition {quoted(condition.name)}: {each}" for each in left_out]
    return PageContent(study.title, levels, warnings, bundle.for_page(study) | {"maps": maps})


def _maps() -> list[dict[str, Any]]:
    plan, sectors = read_plan(), current_level().roles.sector_collections.values()
    return [asdict(map_of(plan.of(name), name)) for name in ("", *(one.name for one in sectors))]
