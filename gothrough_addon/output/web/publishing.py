"""Writing the current scene as one page, or as a zip of one."""

import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ... import files, interrupts
from ...blender import compat, libraries
from ...errors import UserError
from ...play.level_objects import LevelObjects
from ...settings import properties
from ...sync.cache import current_level
from ...sync.level import Level
from ..gltf import extension
from ..gltf.drawing import DrawingWriter
from ..gltf.glb import Glb
from ..targets import checked_target
from . import page

#: The most faces and bytes of a level. A browser cannot read a much longer string.
MOST_FACES, MOST_BYTES = 5_000_000, 300_000_000


def publish(path: str | os.PathLike[str]) -> list[str]:
    """Write the current scene as a web page that anyone can walk: `.html`, or `.zip` for itch.io.

    Gives a warning for each thing that the page leaves out.
    """
    target, player = checked_target(path, ".html", ".zip"), page.read_player()
    compat.start_gpu()
    with interrupts.watched(), files.replacing(target) as part:
        with revealed(current_level()) as (level, hidden):
            _require_fit(level)
            index, glb = extension.LevelIndex(level), Glb()
            drawing, described = DrawingWriter(index, glb), extension.describe(index, hidden)
            glb.set_level(described | {"drawing": drawing.describe()})
            warnings = [*libraries.missing(), *(fault.message for fault in level.faults)]
            warnings += [f'The image "{name}" was made smaller' for name in drawing.textures.shrunk]
        interrupts.check()
        data = glb.to_bytes()
        if len(data) > MOST_BYTES:
            raise UserError(
                f"The level takes {len(data) / 1e6:.0f} MB; a page holds {MOST_BYTES // 10**6}"
            )
        text = page.write(described["title"], data, player)
        if target.suffix.lower() == ".zip":
            with zipfile.ZipFile(part, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("index.html", text)
                archive.writestr("LICENSES.txt", player.licences)
        else:
            part.write_bytes(text.encode())
        interrupts.check()
    return warnings


@contextmanager
def revealed(level: Level) -> Iterator[tuple[Level, set[int]]]:
    """The level with all that a rule may show, and the keys of what is hidden at its start."""
    roles = level.roles
    hidden = {key for key in (*roles.objects, *roles.copies) if not roles.shows(key)}
    rules = (rule for obj in roles.ruled.values() for rule in properties.rules(obj))
    objects = LevelObjects(roles)
    try:
        for target in {rule.target for rule in rules if rule.do == "SHOW" and rule.target}:
            objects.set_hidden(target, False)
        yield level.refresh(), hidden
    finally:
        objects.give_back()


def _require_fit(level: Level) -> None:
    faces = sum(instance.shape.faces for instance in level.geometry.instances())
    if faces > MOST_FACES:
        raise UserError(f"The level has {faces:,} faces; a page holds {MOST_FACES:,}")
