"""The lines that show zones and what drives what, as pairs of points in the world."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from bpy.types import Object

from ...blender import units
from ...blender.convert import bound_box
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


@dataclass
class RuleMarks:
    """Lines by colour, and for the rules of selected objects the same again and their labels."""

    lines: dict[tuple[float, ...], list[Array]] = field(default_factory=dict)
    chosen: dict[tuple[float, ...], list[Array]] = field(default_factory=dict)
    labels: dict[tuple[float, ...], list[str]] = field(default_factory=dict)

    def add(self, colour: tuple[float, ...], lines: Array, is_chosen: bool) -> None:
        (self.chosen if is_chosen else self.lines).setdefault(colour, []).append(lines)


def marks(level: Level, shows: Callable[[Object], bool]) -> RuleMarks:
    found, roles = RuleMarks(), level.roles
    for key, source in roles.ruled.items():
        if key in roles.misplaced or not shows(source):
            continue
        if properties.is_zone(source):
            found.add(ZONE, _corners(source, placement(source))[_EDGES], source.select_get())
        for rule in properties.rules(source):
            ends = [rule.target] * (rule.do in rules.TAKE_TARGET) + [rule.to] * (
                rule.do in rules.NEED_TO
            )
            keys = [obj.session_uid if obj else 0 for obj in ends]
            if (
                rule.enabled
                and keys
                and all(k in roles.objects and k not in roles.misplaced for k in keys)
            ):
                is_chosen = any(obj.select_get() for obj in (source, *ends))
                _add_rule(found, rule.when, rule.do, [source, *ends], is_chosen)
    return found


def _add_rule(found: RuleMarks, when: str, do: str, objects: list[Object], is_chosen: bool) -> None:
    """An arrow from the source to the target, and a dashed one on to its marker or destination."""
    boxes = [_corners(obj, placement(obj)) for obj in objects]
    if do == "MOVE":
        target, own = objects[1], placement(objects[1])
        there = maps.frame_of(placement(objects[2])) @ maps.inverse(maps.frame_of(own)) @ own
        boxes[2] = _corners(target, there)
        found.add(GOAL, boxes[2][_EDGES], is_chosen)
    start, end, *more = (box.mean(axis=0) for box in boxes)
    arc = _arc(start, end, 0.15)
    found.add(DRIVE, np.concatenate((arc, _head(arc[-1]))), is_chosen)
    for goal in more:
        onward = _arc(end, goal, 0.0 if do == "MOVE" else 0.15)
        found.add(GOAL, np.concatenate((onward[1::2], _head(onward[-1]))), is_chosen)
    if is_chosen:
        words = found.labels.setdefault(tuple(arc[len(arc) // 2, 0].tolist()), [])
        words.append(f"{_LABELS[when]}: {_LABELS[do]}")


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
