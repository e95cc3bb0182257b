"""A scene's list of recordings, and the tours of the sample worlds."""

import bpy

from .. import samples
from ..scene import bake_settings, takes, timeline
from ..scene.guide import Guide
from ..scene.simulation import Simulation
from .keyframes import clear_keyframes


def recordings() -> list[str]:
    """The names of the current scene's recordings, oldest first."""
    return takes.names(bpy.context.scene)


def remove_recording(name: str | None = None) -> None:
    """Keyframes that were made from it stay."""
    scene = bpy.context.scene
    row, settings = takes.row_of(scene, name), bake_settings.of(scene)
    settings.recordings.remove(row)
    settings.active = max(min(settings.active, len(settings.recordings) - 1), 0)


def record_tour() -> str:
    """Record the tour of the sample world that the current scene was loaded as. Gives its name."""
    scene = bpy.context.scene
    tour = samples.tour_of(scene)
    if tour is None:
        raise ValueError(f'Scene "{scene.name}" is not a sample world, so it has no tour')
    clear_keyframes()
    if timeline.frame_of(scene) != scene.frame_start:
        scene.frame_set(scene.frame_start)
    simulation = Simulation()
    try:
        simulation.record("Tour")
        tour(Guide(simulation))
    finally:
        simulation.end()
    assert simulation.recorded is not None
    return simulation.recorded
