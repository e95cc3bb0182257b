"""Having Blender write a file. One that fails or comes up short is an `OSError`."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Image, Scene

from .. import files


def first_report(error: Exception) -> str:
    """Blender raises the reports of a call that failed as one text."""
    return str(error).strip().partition("\n")[0].removeprefix("Error: ")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Put only Blender's own call in this block."""
    try:
        yield
    except (RuntimeError, OSError) as error:
        # Blender's report may lack the cause. What it wrote, to the name with "@" first, has it.
        for written in (path, path.with_name(f"{path.name}@")):
            with suppress(FileNotFoundError):
                files.require_whole(written, "")
        said = first_report(error).rpartition(": ")[2]
        for number in errno.errorcode:
            if said == os.strerror(number):
                raise OSError(number, said) from None
        # Where Blender has lost the cause, it gives that of no error.
        detail = "" if said == os.strerror(0) else f" ({said})"
        raise OSError(errno.EIO, f"Blender could not finish it{detail}; is there room?") from None


def save_copy(path: Path) -> None:
    """The open file, compressed."""
    with writing(path):
        bpy.ops.wm.save_as_mainfile(filepath=str(path.absolute()), copy=True, compress=True)
    files.require_whole(path, ".blend")


def save_blocks(path: Path, blocks: set[Any], **options: Any) -> None:
    """Some datablocks, and all that they use."""
    with writing(path):
        bpy.data.libraries.write(str(path.absolute()), blocks, **options)
    files.require_whole(path, ".blend")


def save_render(image: Image, scene: Scene, path: Path, suffix: str) -> None:
    """In the scene's output format, which `suffix` names."""
    with writing(path):
        image.save_render(str(path.absolute()), scene=scene)
    files.require_whole(path, suffix)
