"""Sentences in panels, which Blender would cut short."""

import textwrap
from typing import Any

from bpy.types import Context, UILayout


def paragraph(
    layout: UILayout, context: Context, text: str, icon: Any = "NONE", margin: int = 85
) -> None:
    room = context.region.width / context.preferences.system.ui_scale - margin
    column = layout.column(align=True)
    column.scale_y = 0.85
    for row, line in enumerate(textwrap.wrap(text, max(int(room / 6.0), 12))):
        column.label(text=line, icon="BLANK1" if row and icon != "NONE" else icon, translate=False)
