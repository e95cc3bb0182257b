"""The current scene at this moment, whether it is being played, animated or only modelled."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.types import Scene

from ..poses.snapshot import Pose, Snapshot
from ..sync.cache import current_level
from . import animated_crossings
from .animated_crossings import AnimatedPath
from .simulation import running_in, snapshot_of


def is_playing() -> bool:
    """Whether a simulation runs in the current scene."""
    return running_in(bpy.context.scene) is not None


def current_snapshot() -> Snapshot:
    """The current level, with the poses of its simulation if one runs. For entry points."""
    level, simulation = current_level(), running_in(bpy.context.scene)
    return snapshot_of(simulation, level) if simulation else Snapshot(level)


@contextmanager
def animated_snapshot(
    scene: Scene, cameras: bool = True, in_haste: bool = False
) -> Iterator[tuple[Snapshot, list[AnimatedPath]]]:
    """As `current_snapshot`, with what is animated put where portals have taken it.

    The arguments are those of `animated_crossings.paths`.
    """
    snapshot = current_snapshot()
    if is_playing():
        yield snapshot, []
        return
    level = snapshot.level
    with animated_crossings.folded(level, scene, cameras, in_haste) as paths:
        passages = level.refresh().portals.passages
        poses = {
            body.key: Pose.located(passages, body.space.sector, body.pose, body.back)
            for body in (path.body for path in paths)
        }
        yield Snapshot(level, poses), paths
