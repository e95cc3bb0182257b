"""The lines that show zones and what drives what, as pairs of points in the world."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from bpy.types import Object

from ...blender import units
from ...blender.convert import bound_box, to_array
from ...core.geometry import maps
from ...core.geometry.maps import Array
from ...core.logic import rules
from ...settings import properties
from ...settings.rule_settings import ACTIONS, TRIGGERS
from ...sync.level import Level
from ...sync.rules import placement, zone_size
from .portal_marks import arrow_head

ZONE, DRIVE, GOAL = (0.2, 0.9, 0.55), (1.0, 0.8, 0.15), (1.0, 0.45, 0.75)

_CUBE = maps.box_corners(-np.ones(3), np.ones(3))
_EDGES = np.array([p for p in itertools.combinations(range(8), 2) if (p[0] ^ p[1]) in (1, 2, 4)])
_ARC = np.linspace(0.0, 1.0, 13)[:, None]
_LABELS = {item[0]: item[1] for item in (*TRIGGERS, *ACTIONS)}

#: The lines of a zone or a rule, each with its colour, by all that they were made from.
Shapes = dict[object, list[tuple[tuple[float, ...], Array]]]


@dataclass
class RuleMarks:
    """Lines by colour, and for the rules of selected objects the same again and their labels."""

    lines: dict[tuple[float, ...], list[Array]] = field(default_factory=dict)
    chosen: dict[tuple[float, ...], list[Array]] = field(default_factory=dict)
    labels: dict[tuple[float, ...], list[str]] = field(default_factory=dict)
    shapes: Shapes = field(default_factory=dict)


def marks(level: Level, shows: Callable[[Object], bool], known: Shapes) -> RuleMarks:
    """`known` are the `shapes` of an earlier call, so that a drag remakes only what it moves."""
    found, roles = RuleMarks(), level.roles

    @cache
    def state_of(key: int) -> tuple[bool, object]:
        obj = roles.objects[key]
        size = obj.empty_display_size if obj.type == "EMPTY" else obj.bound_box[6][:]
        matrix = obj.matrix_basis if obj.hide_viewport else obj.matrix_world
        return obj.select_get(), (key, size, to_array(matrix).tobytes())

    def add(do: str, keys: list[int], label: str) -> None:
        selected, states = zip(*map(state_of, keys), strict=True)
        objects = [roles.objects[key] for key in keys]
        shapes = found.shapes[do, states] = known.get((do, states)) or _shapes(do, objects)
        for colour, lines in shapes:
            (found.chosen if any(selected) else found.lines).setdefault(colour, []).append(lines)
        if label and any(selected):
            found.labels.setdefault(tuple(shapes[0][1][len(_ARC) // 2, 0].tolist()), []).append(
                label
            )

    for key, source in roles.ruled.items():
        if key in roles.misplaced or not shows(source):
            continue
        if properties.is_zone(source):
            add("", [key], "")
        for rule in properties.rules(source):
            ends = [rule.target] * (rule.do in rules.TAKE_TARGET)
            ends += [rule.to] * (rule.do in rules.NEED_TO)
            keys = [obj.session_uid if obj else 0 for obj in ends]
            are_there = all(k in roles.objects and k not in roles.misplaced for k in keys)
            if rule.enabled and keys and are_there:
                add(rule.do, [key, *keys], f"{_LABELS.get(rule.when)}: {_LABELS[rule.do]}")
    return found


def _shapes(do: str, objects: list[Object]) -> list[tuple[tuple[float, ...], Array]]:
    """A zone's box; or an arrow to a rule's target, and a dashed one on to where that goes."""
    boxes = [_corners(obj, placement(obj)) for obj in objects]
    if not do:
        return [(ZONE, boxes[0][_EDGES])]
    ghosts = []
    if do == "MOVE":
        target, own = objects[1], placement(objects[1])
        there = maps.frame_of(placement(objects[2])) @ maps.inverse(maps.frame_of(own)) @ own
        boxes[2] = _corners(target, there)
        ghosts.append((GOAL, boxes[2][_EDGES]))
    start, end, *more = (box.mean(axis=0) for box in boxes)
    arc = _arc(start, end, 0.15)
    for goal in more:
        onward = _arc(end, goal, 0.0 if do == "MOVE" else 0.15)
        ghosts.append((GOAL, np.concatenate((onward[1::2], _head(onward[-1])))))
    return [(DRIVE, np.concatenate((arc, _head(arc[-1])))), *ghosts]


def _corners(obj: Object, matrix: Array) -> Array:
    if properties.is_zone(obj):
        return maps.apply(matrix @ zone_size(obj), _CUBE)
    box = bound_box(obj)
    return maps.apply(matrix, maps.box_corners(box.min(axis=0), box.max(axis=0)))


def _arc(start: Array, end: Array, bow: float) -> Array:
    """It rises by a share of its length. One that ends where it starts is a small loop."""
    span, metre = maps.length(end - start), units.metre()
    bulge = np.sin(np.pi * _ARC) * (0.0, 0.0, max(span, 3.0 * metre) * bow)
    if bow and span < 0.1 * metre:
        bulge += np.sin(2.0 * np.pi * _ARC) * (0.15 * metre, 0.0, 0.0)
    points = start + (end - start) * _ARC + bulge
    return np.stack((points[:-1], points[1:]), axis=1)


def _head(last: Array) -> Array:
    way = last[1] - last[0]
    return arrow_head(
        last[1], way, min(0.2 * units.metre() + 0.2 * maps.length(way), 4.0 * maps.length(way))
    )
