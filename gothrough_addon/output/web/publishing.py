"""Writing the current scene as one page, or as a zip of one."""

import os
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import bpy

from ... import files, interrupts
from ...blender import compat
from ...blender.overrides import overridden
from ...errors import UserError
from ...play import timeline
from ...play.rules.preparing import prepare
from ...settings import bake_settings
from ...sync.level import Level
from ..gltf import extension, logic, playback
from ..gltf.drawing import DrawingWriter
from ..gltf.exporting import faults_of, whole_level
from ..gltf.glb import Glb
from ..targets import checked_target
from . import omissions, page

SUFFIXES = ".html", ".zip"
#: The most faces and bytes of a level. A browser cannot read a much longer string.
MOST_FACES, MOST_BYTES = 5_000_000, 300_000_000


@dataclass(frozen=True)
class PageContent:
    """`warnings` name what is left out. A study has a level for each of its conditions."""

    title: str
    levels: list[bytes]
    warnings: list[str]
    study: dict[str, Any] | None = None


def publish(path: str | os.PathLike[str]) -> list[str]:
    """Write the current scene as a web page that anyone can walk: `.html`, or `.zip` for itch.io.

    Gives a warning for each thing that the page leaves out.
    """
    return write_page(path, pack_level)


def write_page(path: str | os.PathLike[str], pack: Callable[[], PageContent]) -> list[str]:
    """`pack` is called once the path and the player are known to be sound."""
    target, player = checked_target(path, *SUFFIXES), page.read_player()
    compat.start_gpu()
    with interrupts.watched(), files.replacing(target) as part:
        content = pack()
        interrupts.check()
        if (size := sum(map(len, content.levels))) > MOST_BYTES:
            raise UserError(
                f"The level takes {size / 1e6:.0f} MB; a page holds {MOST_BYTES // 10**6}"
            )
        text = page.write(content.title, content.levels, content.study, player)
        if target.suffix.lower() == ".zip":
            with zipfile.ZipFile(part, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("index.html", text)
                archive.writestr("LICENSES.txt", player.licences)
        else:
            part.write_bytes(text.encode())
        interrupts.check()
    return content.warnings


def pack_level() -> PageContent:
    """The current scene."""
    scene = bpy.context.scene
    with overridden() as overrides:
        # As in Play, what a recording has added or keyed is set aside.
        for obj in bake_settings.made_objects(scene):
            overrides.set(obj, hide_viewport=True)
        with whole_level() as (index, hidden):
            level, glb = index.level, Glb()
            _require_fit(level)
            timeline.keep_unkeyed(overrides, scene, level.roles)
            prepared = prepare(scene, level.roles, overrides)
            level.refresh()
            described, drawing = extension.describe(index, hidden), DrawingWriter(index, glb)
            logic.add_to(described, index, prepared.book)
            described["drawing"] = drawing.describe()
            warnings = [*faults_of(index), *omissions.of(level, prepared)]
            warnings += [f'The image "{name}" was made smaller' for name in drawing.textures.shrunk]
            moved = {each["object"] for each in (described["player"], *described["bodies"])}
            moved.add(described["player"]["camera"])
            simulated = {key for key, number in index.objects.items() if number in moved}
            glb.set_level(
                described | {"playback": playback.describe(index, prepared, simulated, glb)}
            )
    return PageContent(described["title"], [glb.to_bytes()], warnings)


def _require_fit(level: Level) -> None:
    faces = sum(instance.shape.faces for instance in level.geometry.instances())
    if faces > MOST_FACES:
        raise UserError(f"The level has {faces:,} faces; a page holds {MOST_FACES:,}")
