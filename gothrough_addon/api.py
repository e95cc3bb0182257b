"""GoThrough for scripts.

Calls act on the current scene and see its latest edits. They need no window. Bad arguments raise
`ValueError`. Lengths are Blender units, angles radians and times seconds.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from .checks import check
from .checks.map.saving import save_map
from .checks.survey import Problem, broken_portals
from .edit.build import (
    add_player,
    add_portal,
    add_portal_pair,
    add_renderer,
    add_warp,
    clear_portal,
    destination,
    link,
    make_eye,
    make_mirror,
    make_portal,
    make_renderer,
    make_sector,
    make_traveller,
    set_upright,
    unlink,
)
from .edit.placing import (
    add_doorway,
    align_room,
    attach,
    cut_opening,
    detach,
    duplicate_room,
    flip,
    link_cycle,
    make_double_sided,
    match_size,
    place_portal,
    portal_from_selection,
    remove_opening,
    resize,
    set_outline,
    set_rim,
)
from .edit.recipes import (
    add_corner_room,
    add_endless_corridor,
    add_endless_stairs,
    add_maze,
    add_pillar_rooms,
    add_tunnel,
)
from .edit.recipes.mechanisms import add_button, add_changing_corridor, add_goal, add_plate
from .edit.rules import RuleHandle, add_rule, add_zone, remove_rule, rules
from .edit.speakers import add_speaker
from .library.samples import load_sample, samples
from .output.animation import Progress, render_animation
from .output.exporting import export
from .output.keyframes import clear_keyframes, keyframe
from .output.lightmaps import BakeReport, bake_light, clear_light
from .output.pictures import render
from .output.soundtrack import render_sound
from .output.tours import record_tour
from .output.trimming import trim_recording
from .output.web.publishing import publish
from .play.portal_gun import keep_shots
from .play.recording.replay import Replay, replay
from .play.recording.storage import recordings, remove_recording
from .play.rules.runner import RuleEvent
from .play.simulation import Crossing, LimitWarning, Simulation, on_teleport
from .queries import Hit, Path, distance, find_path, ray_cast
from .render.frame import Frame

__all__ = [
    "BakeReport",
    "Crossing",
    "Frame",
    "Hit",
    "LimitWarning",
    "Path",
    "Problem",
    "Progress",
    "Replay",
    "RuleEvent",
    "RuleHandle",
    "Simulation",
    "add_button",
    "add_changing_corridor",
    "add_corner_room",
    "add_doorway",
    "add_endless_corridor",
    "add_endless_stairs",
    "add_goal",
    "add_maze",
    "add_pillar_rooms",
    "add_plate",
    "add_player",
    "add_portal",
    "add_portal_pair",
    "add_renderer",
    "add_rule",
    "add_speaker",
    "add_tunnel",
    "add_warp",
    "add_zone",
    "align_room",
    "attach",
    "bake_light",
    "broken_portals",
    "check",
    "clear_keyframes",
    "clear_light",
    "clear_portal",
    "cut_opening",
    "destination",
    "detach",
    "distance",
    "duplicate_room",
    "export",
    "find_path",
    "flip",
    "keep_shots",
    "keyframe",
    "link",
    "link_cycle",
    "load_sample",
    "make_double_sided",
    "make_eye",
    "make_mirror",
    "make_portal",
    "make_renderer",
    "make_sector",
    "make_traveller",
    "match_size",
    "on_teleport",
    "place_portal",
    "portal_from_selection",
    "publish",
    "ray_cast",
    "record_tour",
    "recordings",
    "remove_opening",
    "remove_recording",
    "remove_rule",
    "render",
    "render_animation",
    "render_sound",
    "replay",
    "resize",
    "rules",
    "samples",
    "save_map",
    "set_outline",
    "set_rim",
    "set_upright",
    "simulate",
    "trim_recording",
    "unlink",
]


@contextmanager
def simulate() -> Iterator[Simulation]:
    """Run the simulation that Play runs. The scene is given back on exit."""
    simulation = Simulation()
    try:
        yield simulation
    finally:
        simulation.end()
