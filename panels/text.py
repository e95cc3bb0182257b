"""Sentences in panels, which Blender would cut short."""

import textwrap
from typing import Any

from bpy.types import Context, UILayout


def line_length(context: Context, margin: int = 85) -> int:
    """About how many letters fit across the region."""
    room = context.region.width / context.preferences.system.ui_scale - margin
    return max(int(room / 6.0), 12)


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Any = "NONE", margin: int = 85
) -> None:
    column = layout.column(align=True)
    column.scale_y = 0.85
    for row, line in enumerate(textwrap.wrap(text, line_length(context, margin))):
        column.label(text=line, icon="BLANK1" if row and icon != "NONE" else icon, translate=False)
