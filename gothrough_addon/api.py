"""GoThrough for scripts.

Calls act on the current scene and see its latest edits. They need no window. Bad arguments raise
`ValueError`. Lengths are Blender units, angles radians and times seconds.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from . import checks, cycles, overview, placing, recipes
from .bake.animation import Progress, render_animation
from .bake.keyframes import clear_keyframes, keyframe
from .bake.pictures import render
from .bake.recordings import record_tour, recordings, remove_recording
from .bake.replay import Replay, replay
from .checks import *  # noqa: F403
from .cycles import *  # noqa: F403
from .overview import *  # noqa: F403
from .placing import *  # noqa: F403
from .recipes import *  # noqa: F403
from .render.frame import Frame
from .samples import load_sample, samples
from .scene import level
from .scene.build import (
    add_player,
    add_portal,
    add_portal_pair,
    add_renderer,
    add_warp,
    clear_portal,
    destination,
    link,
    make_mirror,
    make_portal,
    make_renderer,
    make_sector,
    make_traveller,
    set_upright,
    unlink,
)
from .scene.portal_gun import keep_shots
from .scene.questions import Hit, Path, distance, find_path, ray_cast
from .scene.records import Problem
from .scene.simulation import Crossing, LimitWarning, Simulation, on_teleport

__all__ = [
    "Crossing",
    "Frame",
    "Hit",
    "LimitWarning",
    "Path",
    "Problem",
    "Progress",
    "Replay",
    "Simulation",
    "add_player",
    "add_portal",
    "add_portal_pair",
    "add_renderer",
    "add_warp",
    "broken_portals",
    "clear_keyframes",
    "clear_portal",
    "destination",
    "distance",
    "find_path",
    "keep_shots",
    "keyframe",
    "link",
    "load_sample",
    "make_mirror",
    "make_portal",
    "make_renderer",
    "make_sector",
    "make_traveller",
    "on_teleport",
    "ray_cast",
    "record_tour",
    "recordings",
    "remove_recording",
    "render",
    "render_animation",
    "replay",
    "samples",
    "set_upright",
    "simulate",
    "unlink",
]
__all__ += checks.__all__
__all__ += cycles.__all__
__all__ += overview.__all__
__all__ += placing.__all__
__all__ += recipes.__all__


@contextmanager
def simulate() -> Iterator[Simulation]:
    """Run the simulation that Play runs. The scene is given back on exit."""
    simulation = Simulation()
    try:
        yield simulation
    finally:
        simulation.end()


def broken_portals() -> list[Problem]:
    """The visible portals that do not work, each with the reason."""
    return list(level.current().portals.problems)
