"""Exporting the current scene, in the format that a path's suffix names."""

import os
from collections.abc import Callable

from . import cycles
from .gltf import exporting as gltf
from .targets import checked_target

SUFFIXES = ".blend", ".glb"


def export(
    path: str | os.PathLike[str],
    depth: int | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> list[str]:
    """Write the frame range as a `.blend` that needs no add-on, or the level as a `.glb`.

    Gives warnings about what another machine may do differently. For a `.blend`, `depth` replaces
    the camera's, and `progress` is called with the number of frames done and the number of all.
    """
    if checked_target(path, *SUFFIXES).suffix.lower() == ".glb":
        return gltf.export(path)
    return cycles.export(path, depth, progress)
