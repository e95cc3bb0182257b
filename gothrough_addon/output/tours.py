"""Recording the tour of a sample world."""

import bpy

from ..errors import UserError
from ..library import samples
from ..play import timeline
from ..play.simulation import Simulation
from ..play.tour import Guide
from .keyframes import clear_keyframes


def record_tour() -> str:
    """Record the tour of the sample world that the current scene was loaded as. Gives its name."""
    scene = bpy.context.scene
    tour = samples.tour_of(scene)
    if tour is None:
        raise UserError(f'Scene "{scene.name}" is not a sample world, so it has no tour')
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
