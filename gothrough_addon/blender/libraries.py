"""The other files that the open one links to."""

from pathlib import Path

import bpy


def missing() -> list[str]:
    """A warning for each library that is gone, or has lost something that is linked from it."""
    warnings = []
    for library in bpy.data.libraries:
        lost = sorted(block.name for block in library.users_id if block.is_missing)
        if not lost:
            continue
        names = ", ".join(f'"{name}"' for name in lost[:3])
        names += f" and {len(lost) - 3} more" * (len(lost) > 3)
        is_there = Path(bpy.path.abspath(library.filepath)).is_file()
        state = "has changed or cannot be read" if is_there else "is missing"
        warnings.append(
            f'The linked library "{library.filepath}" {state}, so the scene lacks {names}'
        )
    return warnings
