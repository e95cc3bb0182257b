"""What the Fast look cannot draw as the nodes say."""

from collections.abc import Iterator

import bpy

from ..sync.level import Level
from .checked_level import CheckedLevel
from .findings import Finding

_KIND = "MATERIAL"


def left_out(checked: CheckedLevel) -> Iterator[Finding]:
    return problems_of(checked.level)


def problems_of(level: Level) -> Iterator[Finding]:
    """One finding for each material, with the objects that have it, and one for the world."""
    geometry = level.geometry
    users: dict[tuple[int, tuple[str, ...]], dict[int, None]] = {}
    for instance in geometry.instances():
        for material in instance.materials:
            if material.problems:
                users.setdefault((material.key, material.problems), {})[instance.owner] = None
    names = {each.session_uid: each.name for each in bpy.data.materials} if users else {}
    for (key, problems), owners in users.items():
        yield Finding(_KIND, _message(f'material "{names.get(key)}"', problems), tuple(owners))
    if geometry.sky.problems and (world := bpy.context.scene.world):
        yield Finding(_KIND, _message(f'world "{world.name}"', geometry.sky.problems), ())


def _message(subject: str, problems: tuple[str, ...]) -> str:
    return f"In the Fast look of the {subject}, {'; '.join(problems)}"
