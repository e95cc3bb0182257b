"""Places from which a frame needs more views than the budget allows."""

import math
from collections.abc import Iterator
from dataclasses import replace

import bpy
from bpy.types import Object

from ..core.geometry import maps
from ..core.visibility.lens import Lens, depth_row
from ..core.visibility.tree import MAX_VIEWS, TreeLimits, VisibilityTree
from ..errors import UserError
from ..poses import viewer
from ..poses.viewer import Viewer
from ..render.budget import Budget
from ..settings import properties
from ..sync import bodies
from .checked_level import CheckedLevel
from .findings import Finding, Fix

#: The player is also stood in front of this many portals, spread over the level.
MOST_STANDPOINTS = 24

_WIDTH, _HEIGHT = 1280, 720


def over_budget(checked: CheckedLevel) -> Iterator[Finding]:
    """The budget is that of a first frame with the Fast look, and so the same on any machine."""
    scene = bpy.context.scene
    milliseconds = properties.scene_settings(scene).frame_budget
    most = Budget("FAST", 5).limits(0, milliseconds / 1e3 or math.inf).views or MAX_VIEWS
    budget = f"the {most} that fit the budget of {milliseconds} ms"
    if most >= MAX_VIEWS:
        most, budget = MAX_VIEWS - 1, f"the limit of {MAX_VIEWS}"
    if not checked.passages:
        return

    own = checked.camera or (
        scene.camera if scene.camera and scene.camera.type == "CAMERA" else None
    )
    others = filter(properties.is_renderer, checked.roles.objects.values())
    for camera in dict.fromkeys((own, scene.camera or own, *others)):
        if camera and (camera.type != "CAMERA" or camera.session_uid not in checked.roles.objects):
            continue
        eyes: list[tuple[Viewer, int | None]]
        try:
            lens = viewer.lens_of(camera, _WIDTH, _HEIGHT) if camera else _plain_lens()
            eyes = [(viewer.through_camera(checked.snapshot, camera), None)] if camera else []
        except UserError:
            # Nothing is drawn from such a camera, and `render` says why.
            continue
        depth = viewer.depth_of(camera)
        if camera == own:
            eyes += _standpoints(checked, depth)
        over = [(eye, key) for eye, key in eyes if not _fits(checked, lens, eye, most)]
        if over:
            yield _finding(checked, camera, over[0][1], budget, _deepest(checked, lens, over, most))


def _plain_lens() -> Lens:
    """Play's, for a player with no camera."""
    millimetres, near, far = viewer.default_lens()
    x, depth = millimetres / 18.0, depth_row(near, far, True)
    rows = (x, 0, 0, 0), (0, x * _WIDTH / _HEIGHT, 0, 0), depth, (0, 0, -1, 0)
    return Lens.of(maps.array(rows), _WIDTH, _HEIGHT)


def _finding(
    checked: CheckedLevel, camera: Object | None, portal: int | None, budget: str, fitting: int
) -> Finding:
    who = f'"{camera.name}"' if camera else "a camera"
    where = f" in front of {checked.name(portal)}" if portal else ""
    message = f"At depth {viewer.depth_of(camera)}, {who}{where} needs more views than {budget}"
    keys = tuple(filter(None, (camera and camera.session_uid, portal)))
    fix = None
    has_own = camera is not None and properties.is_renderer(camera)
    if fitting and (checked.may_edit(keys[0]) if has_own else bpy.context.scene.library is None):
        fix = Fix("DEPTH", f"Lower the Depth to {fitting}", keys[:has_own], (fitting,))
    return Finding("TOO_MANY_VIEWS", message, keys, fix)


def _standpoints(checked: CheckedLevel, depth: int) -> Iterator[tuple[Viewer, int | None]]:
    passages = sorted(checked.passages, key=lambda passage: checked.name(passage.entry_key))
    for passage in passages[:: math.ceil(len(passages) / MOST_STANDPOINTS)]:
        entry, space = passage.entry, passage.entry_space
        start, away = entry.centre + entry.normal * (0.01 * entry.height), 0.75 * entry.height
        if (hit := checked.cast(space, start, entry.normal, 2.0 * away)) is not None:
            away = maps.length(hit.location - start) / 2.0
        eye = entry.frame @ bodies.LOOK_AHEAD
        eye[:3, 3] = start + entry.normal * away
        yield Viewer(eye, depth, space=space), passage.entry_key


def _fits(checked: CheckedLevel, lens: Lens, eye: Viewer, most: int) -> bool:
    passages, limits = checked.table.passages.of(eye.space), TreeLimits(eye.depth, most)
    return not VisibilityTree(passages, lens, eye.eye_to_world, limits, lambda: checked.static).cut


def _deepest(
    checked: CheckedLevel, lens: Lens, eyes: list[tuple[Viewer, int | None]], most: int
) -> int:
    """The greatest depth at which all of some eyes fit."""
    high = eyes[0][0].depth
    for eye, _ in eyes:
        if not _fits(checked, lens, replace(eye, depth=high), most):
            low, high = 0, high - 1
            while low < high:
                middle = (low + high + 1) // 2
                fits = _fits(checked, lens, replace(eye, depth=middle), most)
                low, high = (middle, high) if fits else (low, middle - 1)
    return high
